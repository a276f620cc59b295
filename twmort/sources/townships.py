"""Populations with a row for each village or township, and a column for each sex and age."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import polars as pl

from twmort.datasets.counts import POPULATION
from twmort.errors import ReadError
from twmort.methods.arrays import Floats
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract
from twmort.sources.records import TOTAL_ROW, Header, named_period, parse, parse_counts
from twmort.sources.totals import Total

_OTHER_COUNT = re.compile("原住民|新住民|外籍|國籍|身分別|婚姻|教育程度|死亡|遷[入出]|indigenous")
_OTHER_FILE = re.compile("原住民|新住民|外籍|死亡人?數|indigenous")


def is_of_everyone(sheet: Sheet, header: Header) -> bool:
    """The same columns serve for parts of the population, which only a word gives away."""
    words = "".join(text for row in sheet.head[: header[0] + 1] for text in row)
    names = normalise(f"{sheet.file_name}/{sheet.name or ''}")
    return not (_OTHER_COUNT.search(words) or _OTHER_FILE.search(names))


def with_period(
    sheet: Sheet,
    header: Header,
    records: pl.DataFrame,
    column: str,
    parser: Callable[[str], tuple[int, int]],
) -> pl.DataFrame:
    """Add `year` and `month`, from the column or else from the name."""
    if column in records.columns:
        return records.with_columns(
            year=parse(records, column, lambda text: parser(text)[0], pl.Int16),
            month=parse(records, column, lambda text: parser(text)[1], pl.Int8),
        )
    year, month = named_period(sheet, header, column)
    if month is None:
        raise ReadError(
            f"the header has no column {column}, and the name gives no month", header[0] + 1
        )
    return records.with_columns(year=pl.lit(year, pl.Int16), month=pl.lit(month, pl.Int8))


def counts_of(records: pl.DataFrame, names: Sequence[str]) -> Floats:
    """A row for each record. The suites could not see a faulty count once villages are summed."""
    plain = pl.concat([records[name] for name in names]).cast(pl.Int64, strict=False)
    if plain.has_nulls():
        counts = np.column_stack([parse_counts(records, name).to_numpy() for name in names])
    else:
        counts = plain.to_numpy().astype(float).reshape(len(names), -1).T
    for row, column in np.argwhere(~(counts >= 0))[:1].tolist():
        text = records[names[column]][row]
        raise ReadError(f"{names[column]} {text!r} is negative or missing", records["line"][row])
    return counts


def refuse_total_rows(records: pl.DataFrame, larger: str, smallest: str) -> None:
    """A township's total would pass for one more of its villages."""
    for line, whole, part in records.select("line", larger, smallest).iter_rows():
        name, place = normalise(part), normalise(whole)
        if name and (name in ("計", place) or name.endswith(("總計", "合計", "小計"))):
            raise ReadError(TOTAL_ROW, line)
        if values.is_total(name) or values.is_total(place):
            raise ReadError(TOTAL_ROW, line)
        if not name:
            raise ReadError(f"{smallest} is blank; if this is a total row, remove it", line)


def refuse_repeats(records: pl.DataFrame, names: Sequence[str], codes: Sequence[str]) -> None:
    key = sorted({"year", "month", *names, *codes}.intersection(records.columns))
    repeated = records.filter(~pl.struct(key).is_first_distinct())
    for line, *place in repeated.select("line", *names).iter_rows():
        raise ReadError(f"{''.join(place)} is listed twice; remove the repeated line", line)


def summed(
    places: pl.DataFrame,
    counts: Floats,
    cells: Sequence[tuple[str, int, int | None]],
    source: str,
    totals: list[Total],
) -> Extract:
    """`places` has each row's line, period and township, and `cells` each column's sex and ages."""
    townships = (
        places.with_row_index()
        .group_by("year", "month", "area_code", maintain_order=True)
        .agg(pl.col("line").first(), "index")
    )
    population = np.concatenate([counts[rows].sum(axis=0) for rows in townships["index"].to_list()])
    grid = pl.DataFrame(cells, ["sex", "age", "age_width"], orient="row", infer_schema_length=None)
    rows = townships.drop("index").join(grid, how="cross", maintain_order="left_right")
    return Extract(
        POPULATION, rows.with_columns(population=population, source=pl.lit(source)), totals
    )
