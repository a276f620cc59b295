"""A Stata file's value labels, which say what its codes mean."""

import re
from collections.abc import Collection, Mapping

import polars as pl

from twmort.reference.areas import find_area
from twmort.sources import values

_PERIODS = ("year", "month", "week", "day")
# The health ministry's files hold its own codes in these.
_MOHW_CODES = ("county", "cause", "age_code")


def with_labels(
    records: pl.DataFrame, labels: Mapping[str, Mapping[str, str]], header: Collection[str]
) -> pl.DataFrame:
    """Labels in place of codes. One that its column's parser cannot read then refuses the file."""
    return records.with_columns(
        pl.col(name).replace(_meanings(name, each, "age_code" in header))
        for name, each in labels.items()
    )


def _meanings(column: str, labels: Mapping[str, str], is_mohw: bool) -> dict[str, str]:
    # Stata's `numlabel` puts each code before its label.
    bare = {code: label.removeprefix(f"{code}. ") for code, label in labels.items()}
    has_own_codes = is_mohw and column in _MOHW_CODES and not _is_encoded(bare)
    return {
        code: label
        for code, label in bare.items()
        if label.strip()
        and (values.is_number(label) or not (has_own_codes or _describes(column, code, label)))
    }


def _is_encoded(labels: Mapping[str, str]) -> bool:
    """Whether the codes only number the sorted texts, as Stata's `encode` and pandas do."""
    codes = sorted(map(int, labels))
    texts = [labels[str(code)] for code in codes]
    counted = (list(range(start, start + len(codes))) for start in (0, 1))
    return codes in counted and texts == sorted(texts)


def _describes(column: str, code: str, label: str) -> bool:
    """Whether the label only puts the code into words: `Week 7`, or an area's English name."""
    if column in _PERIODS:
        return re.findall("[0-9]+", label) == [code]
    return column == "area_code" and bool(find_area(code)) and not find_area(label)
