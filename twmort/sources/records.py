"""Tables with one header row and one record per line."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

import polars as pl

from twmort.errors import ReadError
from twmort.sources import values
from twmort.sources.datasets import DATASETS
from twmort.sources.sheets import Sheet

# `Area Code` has lost its space by now, and stands for `area_code`.
_COLUMNS = {"age_code", *(d.tidy_name(column) for d in DATASETS.values() for column in d.columns)}
_SPELLINGS = {column.replace("_", ""): column for column in _COLUMNS}
_POINT_OF_THOUSANDS = r"^\s*-?[1-9][0-9]{0,2}\.[0-9]{3}\s*$"


def find_header(
    sheet: Sheet, required: Collection[str], aliases: Mapping[str, str] | None = None
) -> tuple[int, list[str]] | None:
    """The first row that holds all the required names, and its names."""
    spellings = {**_SPELLINGS, **(aliases or {})}
    for index, row in enumerate(sheet.head):
        names = [spellings.get(text.replace("_", ""), text) for text in row]
        if set(required) <= set(names):
            return index, names
    return None


def read_records(
    sheet: Sheet,
    header: tuple[int, list[str]],
    required: Collection[str],
    optional: Collection[str] = (),
) -> pl.DataFrame:
    """`line` and the named columns as text. Empty rows and notes below the table are left out."""
    index, names = header
    if absent := [name for name in required if name not in names]:
        raise ReadError(f"the header has no column {', '.join(absent)}", index + 1)
    wanted = [name for name in (*required, *optional) if name in names]
    if repeated := [name for name in wanted if names.count(name) > 1]:
        raise ReadError(f"the header has column {repeated[0]} twice", index + 1)
    width = max(position for position, name in enumerate(names) if name) + 1

    cells = pl.col("cells")
    body = sheet.cells().slice(index + 1)
    # Most rows start with a digit, and only the rest need a closer look.
    odd = body.filter(~cells.list.first().str.contains(r"^[0-9]+$").fill_null(False))
    last = body["line"].max() if odd.is_empty() else _last_record(body)
    blank = odd.filter(cells.list.join("").str.strip_chars() == "")["line"]
    body = body.filter(~pl.col("line").is_in(blank.implode()), pl.col("line") <= (last or 0))
    if body.is_empty():
        raise ReadError("there is a header but no data; the file may be cut short", index + 1)

    for line, row in body.filter(cells.list.len() < width).head(1).iter_rows():
        raise ReadError(
            f"the line has {len(row)} of {width} fields; the file may be cut short", line
        )
    long = body.filter(cells.list.len() > width)
    for line, _ in long.filter(
        cells.list.slice(width).list.join("").str.strip_chars() != ""
    ).iter_rows():
        raise ReadError(f"the line has more fields than the header's {width}", line)
    records = body.select(
        "line", *(cells.list.get(names.index(name)).alias(name) for name in wanted)
    )
    # Semicolons are the mark of a locale in which a point may group thousands.
    for name in wanted if sheet.delimiter == ";" else ():
        for line, text in records.filter(pl.col(name).str.contains(_POINT_OF_THOUSANDS))[
            "line", name
        ].rows():
            raise ReadError(
                f"{name} {text!r} could be a fraction or thousands; save it without grouping", line
            )
    return records


def _last_record(body: pl.DataFrame) -> int | None:
    """The last line that is not empty and not a note, which is words in a single cell."""
    for position in range(body.height - 1, -1, -1):
        line, row = body.row(position)
        filled = [text for text in row if text.strip()]
        if len(filled) > 1 or (filled and not any(letter.isalpha() for letter in filled[0])):
            return int(line)
    return None


def parse(
    records: pl.DataFrame, column: str, parser: Callable[[str], Any], dtype: type[pl.DataType]
) -> pl.Series:
    """Parse each distinct text of a column once. A failure names the first line that has it."""
    texts = records[column]
    distinct = texts.unique(maintain_order=True)
    parsed = []
    for text in distinct:
        try:
            parsed.append(parser(text))
        except ValueError as error:
            line = records.filter(texts == text)["line"][0]
            raise ReadError(f"{column} {text.strip()!r} {error}", line) from error
    return texts.replace_strict(distinct, pl.Series(parsed, dtype=dtype), return_dtype=dtype)


def parse_counts(records: pl.DataFrame, column: str) -> pl.Series:
    """A column of counts, null where one is missing."""
    plain = records[column].cast(pl.Int64, strict=False)
    if plain.has_nulls():
        return parse(records, column, values.number, pl.Float64)
    return plain.cast(pl.Float64)
