"""Recognise a file by its content, read it, and apply the declared corrections."""

import logging
import math
import re
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from twmort.errors import ReadError
from twmort.privacy import masked_name
from twmort.reference.corrections import CORRECTIONS
from twmort.settings.tipd import MappedLayout
from twmort.sources import appearances, limits
from twmort.sources.formats.sheets import Sheet, open_sheets
from twmort.sources.formats.stata import StataSheet, is_stata
from twmort.sources.formats.workbooks import WORKBOOK_SUFFIXES, is_container
from twmort.sources.layout import Extract, Layout, NotOurs, Turn
from twmort.sources.layouts import layouts
from twmort.sources.lookalikes import refuse_lookalike, resemblance
from twmort.sources.periods import (
    Period,
    contradiction,
    describe,
    is_among,
    periods_held,
    periods_in,
)
from twmort.sources.persons import refuse_persons, without_values
from twmort.sources.tipd import mapped as tipd_mapped
from twmort.sources.totals import TOTALS_SCHEMA
from twmort.sources.unsupported import UNSUPPORTED, Unsupported, why_not_a_table

log = logging.getLogger(__name__)

_UNFORESEEN = (
    ValueError,
    LookupError,
    ArithmeticError,
    TypeError,
    RecursionError,
    pl.exceptions.PolarsError,
    pl.exceptions.PanicException,
)
_TOTALS_SCHEMA = pl.Schema(
    [*TOTALS_SCHEMA.items(), ("source", pl.String()), ("sheet", pl.String())]
)
_CORRECTED = {c.source for c in CORRECTIONS if c.action == "drop"}
_DROPPED = pl.any_horizontal(c.covers() for c in CORRECTIONS if c.action == "drop")


@dataclass
class Reading:
    """All that one file holds: `rows` and stated `totals` by dataset.

    Rows keep their sheet and line. `partial` marks national rows that lack Kinmen and Lienchiang.
    `notes` are (rule, text) pairs for what a user should know about the file.
    """

    layout: str
    rows: dict[str, pl.DataFrame] = field(default_factory=dict)
    totals: dict[str, pl.DataFrame] = field(default_factory=dict)
    notes: list[tuple[str, str]] = field(default_factory=list)


class LeftOut(NamedTuple):
    """Why a file is not read, as a warning's rule and text."""

    rule: str = "unknown_layout"
    text: str = "no known layout, so it is left out"


def filled_sheets(data: bytes, name: str) -> list[Sheet]:
    limits.check_file(len(data))
    sheets: list[Sheet] = [StataSheet(data)] if is_stata(data) else open_sheets(data, name)
    for position, sheet in enumerate(sheets):
        sheet.file_name = base_name(name)
        sheet.name = sheet.name and masked_name(sheet.name, b"%d" % position)
    return sheets


def read_file(data: bytes, name: str = "", mappings: Sequence[MappedLayout] = ()) -> Reading | None:
    """Read a file, or return None if its layout is not known. Raises ReadError if it is unreadable."""
    found = examine(data, name, mappings)
    return found if isinstance(found, Reading) else None


def examine(data: bytes, name: str, mappings: Sequence[MappedLayout] = ()) -> Reading | LeftOut:
    """As `read_file`, but says why a file is left out."""
    if kind_of_file := appearances.never_a_table(data, name):
        return _unknown(kind_of_file)
    tried = sorted([*tipd_mapped.layouts(mappings, name), *layouts()], key=lambda each: each.turn)
    with _refusing(None):
        sheets = filled_sheets(data, name)
    rows: dict[str, list[pl.DataFrame]] = {}
    totals: dict[str, list[pl.DataFrame]] = {}
    hidden = [f"sheet {s.name} is hidden, so it is left out" for s in sheets if s.hidden]
    notes = [("hidden_sheet", f"{text}; unhide it to have it read") for text in hidden]
    held: set[Period] = set()
    known: Layout | None = None
    passed_over: list[tuple[Sheet, Unsupported | None]] = []
    for sheet, kind in [(sheet, _recognise(sheet, tried)) for sheet in sheets]:
        if isinstance(kind, Layout):
            try:
                with _refusing(sheet):
                    held |= _read_sheet(sheet, kind, rows, totals, notes)
                known = known or kind
                continue
            except NotOurs as finding:
                kind = Unsupported(finding.name, finding.reason)
        if any(map(any, sheet.head)):
            passed_over.append((sheet, kind))
    if known is None or (not rows and passed_over):
        rule, text = _left_out(data, name, passed_over)
        return LeftOut(rule, "; ".join([text, *hidden]))

    for sheet, kind in passed_over:
        reason = (
            f"is {kind}"
            if kind
            else f"has no known layout and is left out; it seems to be {_kind(sheet)}"
        )
        notes.append(("unknown_sheet", f"sheet {sheet.name} {reason}"))
    reading = Reading(known.name, notes=notes)
    _compare_with_name(base_name(name), known, held, reading.notes)
    for dataset, frames in rows.items():
        reading.rows[dataset] = _correct(pl.concat(frames), reading.notes)
        stated = pl.concat(totals[dataset])
        is_corrected = not _CORRECTED.isdisjoint(stated["source"].unique())
        reading.totals[dataset] = stated.filter(~_DROPPED) if is_corrected else stated
    return reading


def _unknown(kind: str) -> LeftOut:
    return LeftOut(text=f"{LeftOut().text}; it seems to be {kind}")


def _kind(sheet: Sheet) -> str:
    return ", ".join(filter(None, [appearances.appearance(sheet), resemblance(sheet)]))


def _left_out(data: bytes, name: str, sheets: list[tuple[Sheet, Unsupported | None]]) -> LeftOut:
    """For a file of which no sheet is read. Raises ReadError if it must be ours, and is damaged."""
    if other := next((kind for _, kind in sheets if kind), None):
        return LeftOut("unsupported_layout", str(other))
    if table := next((sheet for sheet, _ in sheets if appearances.is_table(sheet)), None):
        return _unknown(_kind(table))
    if kind := appearances.document(name):
        return _unknown(kind)
    kind = _kind(sheets[0][0]) if sheets else "a document with no table"
    _refuse_broken_promise(data, name, kind)
    why = why_not_a_table(data)
    return LeftOut("unsupported_layout", why) if why else _unknown(kind)


def base_name(name: str) -> str:
    return re.split(r"[/\\]", name)[-1]


@contextmanager
def _refusing(sheet: Sheet | None) -> Iterator[None]:
    """Name the sheet in a refusal. Bytes that no reader foresaw get a refusal too."""
    name = sheet.name if sheet else None
    try:
        yield
    except ReadError as error:
        reason = without_values(error.reason, sheet) if sheet else error.reason
        raise ReadError(reason, error.line, error.sheet or name) from error
    except _UNFORESEEN as error:
        # The error's own words could quote a person's record.
        log.debug("A reader failed at\n%s", "".join(traceback.format_tb(error.__traceback__)))
        raise ReadError(
            f"its reader failed on it ({type(error).__name__}); the file is probably damaged",
            sheet=name,
        ) from error


def _recognise(sheet: Sheet, tried: Sequence[Layout]) -> Layout | Unsupported | None:
    with _refusing(sheet):
        specific = [layout for layout in tried if layout.turn < Turn.LAST]
        kinds: list[Layout | Unsupported] = [*specific, *UNSUPPORTED, *tried[len(specific) :]]
        for kind in kinds if any(map(any, sheet.head)) else ():
            if kind.recognises(sheet):
                return kind
        refuse_lookalike(sheet, tried)
    return None


def _refuse_broken_promise(data: bytes, name: str, kind: str) -> None:
    """With no table under an agency's own name, a download has failed."""
    base = base_name(name).lower()
    if len(data) > 8 and not data[:4096].strip(b"\0"):
        raise ReadError(
            "it starts with nothing but zero bytes; it is damaged or still being copied"
        )
    for layout in layouts():
        if layout.file_name and re.match(layout.file_name, base):
            fault = f"it seems to be {kind}; get it again" if data else "it is empty"
            raise ReadError(f"it is named like a {layout.name} file, but {fault}")
    is_binary = not is_container(data) and b"\0\0" in data[:4096]
    has_parts = data.count(b"PK\x01\x02", -65_536) and b"PK\x05\x06" in data[-100:]
    if is_binary and (has_parts or base.endswith((*WORKBOOK_SUFFIXES, ".zip"))):
        raise ReadError("it should be a workbook or a zip file, but its first bytes are damaged")


def _read_sheet(
    sheet: Sheet,
    layout: Layout,
    rows: dict[str, list[pl.DataFrame]],
    totals: dict[str, list[pl.DataFrame]],
    notes: list[tuple[str, str]],
) -> set[Period]:
    """Add the sheet's rows, totals and notes to the file's. Returns the periods that it holds."""
    if fault := sheet.fault:
        raise fault
    held: set[Period] = set()
    where = f"sheet {sheet.name}: " if sheet.name else ""
    for extract in layout.read(sheet):
        notes += [(rule, where + text) for rule, text in extract.notes]
        if extract.rows.height:
            rows.setdefault(extract.dataset.name, []).append(frame := _rows(extract, sheet))
            refuse_persons(extract.dataset, frame)
            totals.setdefault(extract.dataset.name, []).append(_totals(extract, sheet))
            held |= periods_held(frame)
    if sheet.warning:
        notes.append(("no_line_end", sheet.warning))
    if sheet.period_from_name:
        notes.append(("period_from_name", where + sheet.period_from_name))
    if differs := contradiction(sheet.name or "", held):
        notes.append(("name_contradicts", f"{where}its {differs}, which is what counts"))
    return held


def _compare_with_name(
    name: str, layout: Layout, held: set[Period], notes: list[tuple[str, str]]
) -> None:
    """An agency's own name must fit. In any other, a number may not be meant as the period."""
    promise = re.match(layout.file_name, name.lower()) if layout.file_name else None
    for period in periods_in(promise[0]) if promise and promise.groups() and held else ():
        if not is_among(period, held):
            raise ReadError(
                f"it is for {describe(held)}, not {period} as its name says; "
                "get the right file, or correct the name"
            )
    if differs := contradiction(name, held):
        notes.append(("name_contradicts", f"its {differs}, which is what counts"))


def _rows(extract: Extract, sheet: Sheet) -> pl.DataFrame:
    """Series by series: for the hundreds of small files, a query's planning costs more than its work."""
    defaults = {"sheet": sheet.name, "part": 0, "basis": extract.dataset.basis, "partial": False}
    given = {column.name: column for column in extract.rows.get_columns()}
    columns = []
    schema = extract.dataset.schema
    schema["partial"] = pl.Boolean
    for name, dtype in schema.items():
        column = given.get(name)
        if column is None or name == "partial":
            column = pl.Series(name, [defaults[name]], dtype).new_from_index(0, extract.rows.height)
        elif column.dtype != dtype:
            column = column.cast(dtype)
        if dtype == pl.Float64 and math.isnan(column.sum()):
            column = column.fill_nan(None)
        columns.append(column)
    return pl.DataFrame(columns)


def _totals(extract: Extract, sheet: Sheet) -> pl.DataFrame:
    source = extract.rows["source"][0]
    rows = [
        (
            *where,
            None if stated is None or math.isnan(stated) else stated,
            summed,
            source,
            sheet.name,
        )
        for *where, stated, summed in extract.totals
    ]
    return pl.DataFrame(rows, _TOTALS_SCHEMA, orient="row")


def _correct(rows: pl.DataFrame, notes: list[tuple[str, str]]) -> pl.DataFrame:
    sources = set(rows["source"].unique())
    for correction in CORRECTIONS:
        if correction.action == "accept" or correction.source not in sources:
            continue
        county = pl.col("area_code").str.head(5)
        covered = (
            correction.covers(county) if correction.action == "county" else correction.covers()
        )
        if not rows.select(covered.any()).item():
            continue
        if correction.action == "drop":
            rows = rows.filter(~covered)
        elif correction.action == "county":
            rows = rows.with_columns(area_code=pl.when(covered).then(county).otherwise("area_code"))
        elif correction.action == "partial":
            rows = rows.with_columns(partial=pl.col("partial") | covered)
        else:
            rows = rows.with_columns(
                basis=pl.when(covered).then(pl.lit("registration")).otherwise("basis")
            )
        if (note := ("correction", correction.reason)) not in notes:
            notes.append(note)
    return rows
