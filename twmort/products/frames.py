"""Arrays as table rows."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from twmort.methods.arrays import Floats
from twmort.methods.columns import LifeTable
from twmort.products.counts import PARTIAL, Notes

TABLE_COLUMNS = (
    "death_probability",
    "survivors",
    "deaths",
    "person_years",
    "person_years_remaining",
    "life_expectancy",
)


def table_columns(table: LifeTable) -> dict[str, Floats]:
    return {name: getattr(table, name) for name in TABLE_COLUMNS}


def with_note(note: str, where: pl.Expr) -> pl.Expr:
    """`estimated_inputs` with one more label."""
    longer = pl.concat_str("estimated_inputs", pl.lit(note), separator=",", ignore_nulls=True)
    return pl.when(where).then(longer).otherwise("estimated_inputs").alias("estimated_inputs")


def long_frame(
    axes: Sequence[pl.DataFrame | Mapping[str, Any]], **values: ArrayLike
) -> pl.DataFrame:
    """A row for each cell of the arrays. Each axis brings the columns that describe it."""
    frames = [axis if isinstance(axis, pl.DataFrame) else pl.DataFrame(axis) for axis in axes]
    shape = tuple(frame.height for frame in frames)
    positions = np.indices(shape, np.uint32).reshape(len(shape), -1)
    columns = [
        column for frame, rows in zip(frames, positions, strict=True) for column in frame[rows]
    ]
    columns += [
        pl.Series(name, np.broadcast_to(array, shape).ravel()) for name, array in values.items()
    ]
    return pl.DataFrame(columns)


def area_axis(areas: Sequence[str], notes: Sequence[Notes]) -> pl.DataFrame:
    """`area_code`, `coverage` and `estimated_inputs`."""
    return pl.DataFrame(
        {
            "area_code": areas,
            "coverage": ["partial" if PARTIAL in each else "complete" for each in notes],
            "estimated_inputs": [",".join(sorted(each - {PARTIAL})) or None for each in notes],
        },
        {"area_code": pl.String, "coverage": pl.String, "estimated_inputs": pl.String},
    )


def age_axis(ages: ArrayLike) -> pl.DataFrame:
    """`age` and `age_width`."""
    bounds = np.asarray(ages, np.int64)
    widths = pl.Series([*np.diff(bounds).tolist(), None], dtype=pl.Int64)
    return pl.DataFrame({"age": bounds, "age_width": widths})
