"""A file's own totals, set beside the sums of their parts for the suites to compare."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from twmort.methods.arrays import Floats


class Total(NamedTuple):
    """`total` says what it is a total of, such as `ages` or `the sexes at age 5`."""

    line: int
    year: int
    area_code: str
    total: str
    stated: float
    summed: float


TOTALS_SCHEMA = pl.Schema(
    zip(
        Total._fields,
        [pl.Int32, pl.Int16, pl.String, pl.String, pl.Float64, pl.Float64],
        strict=True,
    )
)


def worst_total(
    line: int, year: int, area_code: str, what: Sequence[str], stated: Floats, parts: Floats
) -> Total:
    """Of a row of totals over `parts` (one row each), the one that is furthest from its sum."""
    summed = np.nansum(parts, axis=0)
    worst = int(np.nan_to_num(np.abs(stated - summed)).argmax())
    return Total(line, year, area_code, what[worst], float(stated[worst]), float(summed[worst]))
