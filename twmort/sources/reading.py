"""Recognise a file by its content, read it, and apply the declared corrections."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from twmort.errors import ReadError
from twmort.reference.corrections import CORRECTIONS
from twmort.settings.tipd import MappedLayout
from twmort.sources import (
    boundaries,
    hmd,
    mohw_causes,
    mohw_code_book,
    moi_age_structure,
    moi_births,
    moi_counties,
    moi_life_table,
    moi_monthly_events,
    moi_national,
    moi_villages,
    tidy,
    tipd_mapped,
    tipd_tidy,
)
from twmort.sources.economy import layouts as economy
from twmort.sources.excess import layouts as excess
from twmort.sources.layout import Extract, Layout
from twmort.sources.sheets import Sheet, open_sheets
from twmort.sources.stata import StataSheet, is_stata
from twmort.sources.totals import TOTALS_SCHEMA

LAYOUTS: list[Layout] = [
    # The code book's cover has the cause files' header, so it is tried first.
    *mohw_code_book.LAYOUTS,
    *mohw_causes.LAYOUTS,
    *moi_national.LAYOUTS,
    *moi_counties.LAYOUTS,
    *moi_births.LAYOUTS,
    *moi_monthly_events.LAYOUTS,
    *moi_age_structure.LAYOUTS,
    *moi_villages.LAYOUTS,
    *moi_life_table.LAYOUTS,
    *hmd.LAYOUTS,
    *economy.LAYOUTS,
    *excess.LAYOUTS,
    *boundaries.LAYOUTS,
    *tidy.LAYOUTS,
]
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


def filled_sheets(data: bytes, name: str) -> list[Sheet]:
    sheets: list[Sheet] = [StataSheet(data)] if is_stata(data) else open_sheets(data, name)
    for sheet in sheets:
        sheet.file_name = _base_name(name)
    return [sheet for sheet in sheets if any(map(any, sheet.head))]


def read_file(data: bytes, name: str = "", mappings: Sequence[MappedLayout] = ()) -> Reading | None:
    """Read a file, or return None if its layout is not known. Raises ReadError if it is unreadable."""
    sheets = filled_sheets(data, name)
    # A mapping says what a file is, so it comes before the layouts that are only recognised.
    tried = [*tipd_tidy.LAYOUTS, *tipd_mapped.layouts(mappings, name), *LAYOUTS]
    layouts = [next((each for each in tried if each.recognises(sheet)), None) for sheet in sheets]
    known = next((layout for layout in layouts if layout), None)
    if known is None:
        _refuse_broken_promise(name)
        return None

    reading = Reading(known.name)
    rows: dict[str, list[pl.DataFrame]] = {}
    totals: dict[str, list[pl.DataFrame]] = {}
    for sheet, layout in zip(sheets, layouts, strict=True):
        if layout is None:
            reading.notes.append(
                ("unknown_sheet", f"sheet {sheet.name} has no known layout and is left out")
            )
            continue
        if sheet.warning:
            reading.notes.append(("no_line_end", sheet.warning))
        for extract in _read_sheet(sheet, layout):
            rows.setdefault(extract.dataset.name, []).append(_rows(extract, sheet))
            totals.setdefault(extract.dataset.name, []).append(_totals(extract, sheet))
    for dataset, frames in rows.items():
        reading.rows[dataset] = _correct(pl.concat(frames), reading.notes)
        reading.totals[dataset] = pl.concat(totals[dataset]).filter(~_DROPPED)
    return reading


def _base_name(name: str) -> str:
    return re.split(r"[/\\]", name)[-1]


def _refuse_broken_promise(name: str) -> None:
    base = _base_name(name).lower()
    for layout in LAYOUTS:
        if layout.file_name and re.match(layout.file_name, base):
            raise ReadError(f"it is named like a {layout.name} file, but that header is not in it")


def _read_sheet(sheet: Sheet, layout: Layout) -> list[Extract]:
    try:
        if sheet.fault:
            raise sheet.fault
        return [extract for extract in layout.read(sheet) if extract.rows.height]
    except ReadError as error:
        raise ReadError(error.reason, error.line, sheet.name) from error


def _rows(extract: Extract, sheet: Sheet) -> pl.DataFrame:
    defaults = {"sheet": sheet.name, "part": 0, "basis": extract.dataset.basis}
    columns = []
    for name, dtype in extract.dataset.schema.items():
        column = pl.col(name) if name in extract.rows.columns else pl.lit(defaults[name])
        column = column.cast(dtype).alias(name)
        columns.append(column.fill_nan(None) if dtype == pl.Float64 else column)
    return extract.rows.select(*columns, partial=False)


def _totals(extract: Extract, sheet: Sheet) -> pl.DataFrame:
    return pl.DataFrame(extract.totals, TOTALS_SCHEMA, orient="row").with_columns(
        pl.col("stated").fill_nan(None),
        source=pl.lit(extract.rows["source"][0]),
        sheet=pl.lit(sheet.name, pl.String),
    )


def _correct(rows: pl.DataFrame, notes: list[tuple[str, str]]) -> pl.DataFrame:
    sources = set(rows["source"].unique())
    for correction in CORRECTIONS:
        if correction.action == "accept" or correction.source not in sources:
            continue
        covered = correction.covers()
        if not rows.select(covered.any()).item():
            continue
        if correction.action == "drop":
            rows = rows.filter(~covered)
        elif correction.action == "partial":
            rows = rows.with_columns(partial=pl.col("partial") | covered)
        else:
            rows = rows.with_columns(
                basis=pl.when(covered).then(pl.lit("registration")).otherwise("basis")
            )
        if (note := ("correction", correction.reason)) not in notes:
            notes.append(note)
    return rows
