"""What a spreadsheet's regional settings do to a column, undone where the column itself tells."""

import re

import polars as pl

from twmort.datasets import DATASETS
from twmort.errors import ReadError

_COUNTS = {
    "n",
    "人口數",
    *(d.tidy_name(v) for d in DATASETS.values() if d.by_area for v in d.values),
}
_YEAR_LAST = r"^\s*([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4})\b"


def undo_locale(records: pl.DataFrame, delimiter: str) -> pl.DataFrame:
    """Dates get their year first, and decimal commas become points."""
    names = records.columns[1:]
    first = records.row(0, named=True)
    dated = [name for name in names if re.match(_YEAR_LAST, first[name])]
    records = records.with_columns(_year_first(records[name]) for name in dated)
    if delimiter != ";":
        for name in _COUNTS.intersection(names):
            _refuse_points_of_thousands(records, name)
        return records
    # Semicolons are the mark of a locale in which points and commas may have changed places.
    return records.with_columns(_decimal_points(records, name) for name in names)


def _refuse_points_of_thousands(records: pl.DataFrame, name: str) -> None:
    """Counts may have fractions, but not three decimals in each that has any and none past 999."""
    pointed = records.filter(pl.col(name).str.contains(".", literal=True))
    if pointed.is_empty() or records[name].str.contains("^[0-9]{4}|,").any():
        return
    if pointed[name].str.contains(r"^\s*[1-9][0-9]{0,2}(\.[0-9]{3})+\s*$").all():
        raise _doubt(name, pointed[name][0], pointed["line"][0])


def _doubt(name: str, text: str, line: int) -> ReadError:
    return ReadError(
        f"{name} {text!r} could be a fraction or thousands; save it without grouping", line
    )


def _year_first(texts: pl.Series) -> pl.Series:
    """One day past the 12th settles the order for the whole column."""
    first, second = (
        bool((texts.str.extract(_YEAR_LAST, group).cast(pl.Int8) > 12).any()) for group in (1, 2)
    )
    if first == second:
        return texts
    return texts.str.replace(_YEAR_LAST, "${3}-${2}-${1}" if first else "${3}-${1}-${2}")


def _decimal_points(records: pl.DataFrame, name: str) -> pl.Series:
    texts = records[name].str.strip_chars()
    if not texts.str.contains("[.,]").any():
        return texts
    doubtful = {m: texts.str.contains(rf"^-?[1-9][0-9]{{0,2}}[{m}][0-9]{{3}}$") for m in ".,"}
    # A number that can only be a fraction shows which mark is the decimal one.
    decimal = {
        mark
        for mark, other in (".,", ",.")
        if (texts.str.contains(rf"^-?[0-9][0-9{other}]*[{mark}][0-9]+$") & ~doubtful[mark]).any()
    }
    if decimal == {"."}:
        return texts
    if decimal == {","}:
        is_number = texts.str.contains(r"^-?([0-9]+|[1-9][0-9]{0,2}(\.[0-9]{3})+)(,[0-9]+)?$")
        turned = texts.str.replace_all(".", "", literal=True).str.replace(",", ".", literal=True)
        return turned.zip_with(is_number, texts)
    # Counts are whole, and a column with three decimals throughout has no bare whole number.
    is_whole = (
        name in _COUNTS
        or name.endswith(("-男", "-女"))
        or texts.str.contains("^[1-9][0-9]*$").any()
    )
    unclear = doubtful["."] if is_whole and not decimal else doubtful["."] | doubtful[","]
    for line, text in records.filter(unclear).select("line", name).head(1).rows():
        raise _doubt(name, text, line)
    return texts
