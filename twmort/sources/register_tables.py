"""What the interior ministry's printed tables share: the period in the title, and area labels."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from twmort.errors import ReadError
from twmort.methods.arrays import Floats
from twmort.reference.areas import NATION, find_area, merged_part
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.dataset import Dataset
from twmort.sources.layout import Extract
from twmort.sources.sheets import Cell, Sheet, cell_text
from twmort.sources.totals import worst_total

TOTAL_LABELS = ("總計", "合計", "全國")
SUBTOTAL_LABELS = ("臺閩地區", "臺灣地區", "臺灣省", "福建省", "金馬地區")

_PERIOD = re.compile(r"民國([0-9]+)年(?:([0-9]+)月)?")


def period(sheet: Sheet) -> tuple[int, int | None]:
    """The year and month in the title. A sheet named for a year must agree with it."""
    named = sheet.name is not None and re.fullmatch(r"[0-9]{2,3}", sheet.name.strip())
    match = _PERIOD.search(sheet.title)
    try:
        if match is None and named:
            return values.year(sheet.name), None
        if match is None:
            raise ReadError("the title names no period, such as 中華民國113年", 1)
        year, month = values.year(match[1]), values.month(match[2]) if match[2] else None
        if named and values.year(sheet.name) != year:
            raise ReadError(f"the title says {match[0]}, which the sheet's name contradicts", 1)
    except ValueError as error:
        raise ReadError(f"the period in the title {error}", 1) from error
    return year, month


def numbers(row: Sequence[Cell], columns: Sequence[int], line: int) -> list[float]:
    """A row's counts, NaN where one is missing. In these tables a dash is zero."""
    found = []
    for column in columns:
        try:
            value = values.number(row[column], dash=0.0)
        except ValueError as error:
            raise ReadError(
                f"{cell_text(row[column])!r} in column {column + 1} {error}", line
            ) from error
        found.append(np.nan if value is None else value)
    return found


def row_year(labels: Sequence[Cell], line: int) -> int:
    """The year of a row that gives it as 民國35年, as 1946, or both ways."""
    texts = [cell_text(cell).strip() for cell in labels if cell_text(cell).strip()]
    try:
        (year,) = {values.year(text) for text in texts}
    except ValueError as error:
        raise ReadError(f"the label {' '.join(texts)!r} is not one year", line) from error
    return year


def read_county_rows(
    sheet: Sheet, source: str, dataset: Dataset, columns: Sequence[int]
) -> Extract:
    """A monthly table with a row per county. `columns` hold the dataset's values, in order."""
    year, month = period(sheet)
    if month is None:
        raise ReadError("the title names no month", 1)
    header, label_column = sheet.find("區域別") or (0, 0)
    records = []
    stated: tuple[int, Floats] | None = None
    for line, row in enumerate(sheet.rows[header + 1 :], header + 2):
        label = normalise(cell_text(row[label_column]))
        # Until November 2010, Taipei's and Kaohsiung's districts follow their city's row.
        if not label or label in SUBTOTAL_LABELS or (label.endswith("區") and not find_area(label)):
            continue
        if label.startswith(("說明", "註", "資料來源")):
            break
        counts = numbers(row, columns, line)
        if label in TOTAL_LABELS:
            stated = line, np.array(counts)
        elif find_area(label) or not np.isnan(counts).all():
            records.append((line, values.area(label), merged_part(label), *counts))
    if stated is None or not records:
        raise ReadError("the table has no 總計 row, or no counties", header + 1)
    rows = pl.DataFrame(records, ["line", "area_code", "part", *dataset.values], orient="row")
    what = [f"the counties' {name}" for name in dataset.values]
    total = worst_total(stated[0], year, NATION, what, stated[1], rows[dataset.values].to_numpy())
    return Extract(
        dataset, rows.with_columns(year=year, month=month, source=pl.lit(source)), [total]
    )
