"""What the interior ministry's printed tables share: the period in the title, and area labels."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from twmort.datasets.dataset import Dataset
from twmort.errors import ReadError
from twmort.methods.arrays import Floats
from twmort.reference.areas import COUNTIES, NATION, find_area, merged_part, townships_named
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.formats.sheets import Cell, Sheet, cell_text
from twmort.sources.layout import Extract, NotOurs
from twmort.sources.moi.labels import has_figures, unmarked
from twmort.sources.periods import Period, period_from_name, periods_in
from twmort.sources.totals import worst_total

TOTAL_LABELS = ("總計", "合計", "全國")
SUBTOTAL_LABELS = ("臺閩地區", "臺灣地區", "臺灣省", "福建省", "金馬地區")

_PERIOD = re.compile(
    r"(?P<era>民國|西元)?(?<![0-9])(?P<year>[0-9]{2,4})年(?:(?P<month>[0-9]+)月(?:(?P<day>[0-9]+)日)?)?"
    r"(?P<part>[0-9]*[-~至][0-9]|第.季|[上下]半|中(?!華))?"
)


def period(sheet: Sheet) -> tuple[int, int | None]:
    """The year and month in the title, or else in the name. A sheet named for a year must agree."""
    stated = _stated_period(sheet)
    if stated is None:
        return period_from_name(sheet, "the title names no period", 1)
    if re.fullmatch(r"(民國)?[0-9]{2,4}年?", normalise(sheet.name or "")):
        named = periods_in(sheet.name or "")
        if named and named[0].year != stated.year:
            raise ReadError(f"the title says {stated}, which the sheet's name contradicts", 1)
    return stated


def _stated_period(sheet: Sheet) -> Period | None:
    """A date of printing or of download above the table is not its period."""
    found = [
        (m, line) for line, row in enumerate(sheet.title_rows, 1) for m in _PERIOD.finditer(row)
    ]
    found = [each for each in found if not each[0]["day"]] or [
        each for each in found if re.fullmatch("6月30日|12月31日", each[0][0].partition("年")[2])
    ]
    found = [each for each in found if each[0]["era"]] or found
    periods: dict[Period, str] = {}
    for match, line in found:
        if match["part"]:
            raise NotOurs(
                f"a table of the interior ministry for the period {match[0]}…",
                "that is neither one month nor one whole year",
            )
        try:
            month = values.month(match["month"]) if match["month"] else None
            periods[Period(values.year(match["year"]), month)] = match[0]
        except ValueError as error:
            raise ReadError(f"the period in the title {error}", line) from error
        if len(periods) > 1:
            raise ReadError(f"the title names both {' and '.join(periods.values())}", line)
    return next(iter(periods), None)


def county(label: str) -> str:
    """The code for a row's label. Text that names no area is kept, for the suites to report."""
    return find_area(label) or label


def leave_townships(labels: Sequence[str]) -> None:
    """A county prints the ministry's tables for its own townships."""
    counties = {find_area(label) for label in labels}.intersection(COUNTIES)
    if len(counties) < 2 and sum(map(_is_township, labels)) > 1:
        raise NotOurs(
            "a county's own table by township", "only the ministry's table of all counties is read"
        )


def _is_township(label: str) -> bool:
    return bool(townships_named(label)) or len(find_area(label) or "") > len(COUNTIES[0])


def numbers(row: Sequence[Cell], columns: Sequence[int], line: int) -> list[float]:
    """A row's counts, NaN where one is missing. In these tables a dash is zero."""
    found = []
    for column in columns:
        if type(cell := row[column]) is float and -np.inf < cell < np.inf:
            found.append(cell)
            continue
        try:
            value = values.number(row[column], dash=0.0)
        except ValueError as error:
            raise ReadError(
                f"{cell_text(row[column])!r} in column {column + 1} {error}", line
            ) from error
        found.append(np.nan if value is None else value)
    return found


def read_county_rows(
    sheet: Sheet, source: str, dataset: Dataset, columns: Sequence[int]
) -> Extract:
    """A monthly table with a row per county. `columns` hold the dataset's values, in order."""
    year, month = period(sheet)
    if month is None and re.match(r"m0s[0-9]", sheet.file_name.lower()):
        raise ReadError("the title names no month", 1)
    if month is None:
        raise NotOurs(
            f"the interior ministry's table of counties for the whole of {year}",
            "only the monthly one is read, whose title names a month",
        )
    header, label_column = sheet.find("區域別") or (0, 0)
    body = sheet.rows[header + 1 :]
    labels = [unmarked(row[label_column]) for row in body]
    leave_townships(labels)
    records = []
    stated: tuple[int, Floats] | None = None
    below_notes = False
    for line, (label, row) in enumerate(zip(labels, body, strict=True), header + 2):
        is_area = bool(find_area(label))
        # Until November 2010, Taipei's and Kaohsiung's districts follow their city's row.
        if label in (*SUBTOTAL_LABELS, "區域別") or (label.endswith("區") and not is_area):
            continue
        if not is_area and not has_figures(row, columns):
            below_notes |= values.is_note(cell_text(row[label_column]))
            if below_notes or not label:
                continue
        if not label and below_notes:
            # A clerk's sums, under the table.
            continue
        if not label:
            raise ReadError("this row has figures, but names no area", line)
        counts = numbers(row, columns, line)
        for count in counts:
            if count % 1 > 0:
                raise ReadError(f"{count:g} is not a whole number; save it without grouping", line)
        if label in TOTAL_LABELS:
            stated = line, np.array(counts)
        elif is_area or not np.isnan(counts).all():
            records.append((line, county(label), merged_part(label), *counts))
    if stated is None or not records:
        raise ReadError("the table has no 總計 row, or no counties", header + 1)
    what = [f"the counties' {name}" for name in dataset.values]
    parts = np.array([record[3:] for record in records])
    total = worst_total(stated[0], year, NATION, what, stated[1], parts)
    names, types = (
        ["line", "area_code", "part", *dataset.values, "year", "month", "source"],
        dataset.schema,
    )
    rows = pl.DataFrame(
        [(*record, year, month, source) for record in records],
        {name: types[name] for name in names},
        orient="row",
    )
    return Extract(dataset, rows, [total])
