"""Summaries of the counts in force, small enough to compare every year on every run.

A unit is what one series counts in one period and area.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import polars as pl

from twmort.datasets import DATASETS
from twmort.datasets.dataset import SHORT_LIST, Dataset
from twmort.methods.ages import abridged_ages
from twmort.methods.arrays import Flags, Floats, Ints
from twmort.reference.causes import ALL, CAUSES, SUDDEN_CAUSES
from twmort.warehouse.deliveries import Delivered
from twmort.warehouse.staging import Staging

AGES = abridged_ages()
MIDDLES = AGES + np.diff(AGES, append=95) / 2
SEXES = ("male", "female")
# Causes are told apart by how they divide among these ages, in each sex.
_BROAD_AGES = np.array([0, 45, 65, 75, 85])
_SHAPES = {
    "by_age": (len(SEXES), AGES.size),
    "sudden": (len(SEXES), AGES.size),
    "bounds": (AGES.size,),
    "by_cause": (len(CAUSES), len(SEXES) * _BROAD_AGES.size),
}


@dataclass(frozen=True)
class Tally:
    """Units on the first axis. A series that has no ages or no causes has None for them.

    `by_age` is by sex and AGES, with a count at its group's lower bound, and `bounds` marks the ages
    at which it can be cut. `sudden` is the part of it from causes that a disaster can multiply.
    """

    total: Floats
    by_age: Floats | None = None
    sudden: Floats | None = None
    bounds: Flags | None = None
    by_cause: Floats | None = None

    def take(self, units: Ints) -> "Tally":
        return Tally(**{name: each[units] for name, each in vars(self).items() if each is not None})

    def mean(self, units: Ints) -> "Tally":
        """Of each row of units, in which -1 stands for none."""
        there = units >= 0
        weights = there / there.sum(axis=1, keepdims=True)
        means = {
            name: np.einsum("uk,uk...->u...", weights, each[units])
            for name, each in vars(self).items()
            if each is not None and name != "bounds"
        }
        if self.bounds is not None:
            means["bounds"] = (self.bounds[units] | ~there[..., None]).all(axis=1)
        return Tally(**means)

    @property
    def steady(self) -> Floats:
        """The total without the sudden causes."""
        sudden = 0 if self.sudden is None else self.sudden.sum(axis=(1, 2))
        return np.maximum(self.total - sudden, 0)


@dataclass(frozen=True, eq=False)
class Series:
    """One value of one dataset. `units` says what each unit is and whose, in order of period."""

    dataset: Dataset
    name: str
    units: pl.DataFrame
    tally: Tally

    @property
    def value(self) -> str:
        return self.name.partition(":")[0]

    @property
    def subject(self) -> str:
        return self.dataset.belief.subjects.get(self.value, self.value)

    @property
    def noun(self) -> str:
        """What it counts, as a message says it."""
        words = {"population": "people", "population_65_plus": "people aged 65 and over"}
        sexes = [sex for sex in SEXES if sex in self.name.split(":")]
        cause = self.units["cause"][0]
        return " ".join(
            [*sexes, words.get(self.subject, self.subject), *(["from", cause] if cause else [])]
        )

    @cached_property
    def positions(self) -> dict[tuple[int, int | None, str], int]:
        """By year, month and area."""
        return {
            key: unit for unit, key in enumerate(self.units["year", "month", "area_code"].rows())
        }

    def area(self, unit: int) -> str:
        return self.units["area_code"][int(unit)]

    def period(self, unit: int) -> str:
        year, month = self.units["year", "month"].row(int(unit))
        return f"{year}-{month:02}" if month else str(year)

    def periods(self, units: Ints) -> str:
        """The first and the last. -1 stands for none."""
        return " to ".join(dict.fromkeys(map(self.period, np.sort(units[units >= 0])[[0, -1]])))

    @cached_property
    def is_stock(self) -> bool:
        return self.units["is_stock"][0]

    @cached_property
    def is_part(self) -> bool:
        """Whether it counts only one cause or one sex."""
        return self.units["cause"][0] is not None or any(
            sex in self.name.split(":") for sex in SEXES
        )

    @cached_property
    def is_monthly(self) -> bool:
        """Whether it counts the events of a month."""
        return not self.is_stock and self.units["month"][0] is not None

    @cached_property
    def time(self) -> Floats:
        """Each unit's end, in years."""
        return (self.units["year"] + self.units["month"].fill_null(12) / 12).to_numpy()


def tallies_by_area(staged: Staging, years: list[int] | None = None) -> dict[str, pl.DataFrame]:
    """For each dataset, a row for each unit in these years, with its tally."""
    units, cells = staged.view("in_force"), staged.view("in_force_cells")
    units = units if years is None else units.filter(pl.col("year").is_in(years))
    return {
        name: tallies(DATASETS[name], own.with_columns(is_stock=DATASETS[name].is_stock), cells)
        for (name,), own in units.partition_by("dataset", as_dict=True).items()
        if DATASETS[name].belief.is_judged
    }


def tallies_of_other(delivered: Delivered) -> pl.DataFrame:
    """The same for a dataset that is not by area, and says how it is read as counts."""
    dataset = delivered.dataset
    assert dataset.belief.as_counts
    rows = dataset.belief.as_counts(delivered.active)
    unit = ["series", "source", "year", "area_code"]
    cells = rows.unpivot(
        list(dataset.numbers),
        index=["file_id", *unit[1:], "sex", "age", "age_width"],
        variable_name="value",
        value_name="count",
    ).with_columns(series=pl.concat_str("value", "source", separator=":"))
    units = (
        cells.group_by(*unit, "value")
        .agg(pl.col("file_id").max())
        .join(delivered.slices["file_id", "delivery"].unique(), "file_id")
        .sort(unit)
        .with_row_index("unit")
        .with_columns(
            dataset=pl.lit(dataset.name),
            month=pl.lit(None, pl.Int8),
            summed=False,
            cause=pl.lit(None, pl.String),
            is_stock=pl.col("value").is_in(dataset.belief.stocks),
        )
        .drop("value")
    )
    cells = cells.join(units.select(*unit, "unit", "cause"), unit, maintain_order="left")
    return tallies(dataset, units, cells)


def tallies(dataset: Dataset, units: pl.DataFrame, cells: pl.DataFrame) -> pl.DataFrame:
    """`cells` may have other units' too."""
    listed = units.select("unit", only="cause").with_row_index("row")
    cause = pl.col("cause")
    # In a fixed order, so that fractions add up the same in any batch of years.
    rows = cells.join(listed, "unit").select(
        "row",
        "count",
        sex=pl.col("sex").cast(pl.Enum(SEXES), strict=False).to_physical().fill_null(2),
        age=pl.col("age").fill_null(-1),
        end=(pl.col("age") + pl.col("age_width")).fill_null(999),
        cause=cause.cast(pl.Enum(CAUSES), strict=False).to_physical().fill_null(0),
        is_whole=cause.is_null() | (cause == pl.col("only").fill_null(ALL)),
        is_sudden=cause.is_in(SUDDEN_CAUSES).fill_null(False),
    )
    row, count, sex, age, end, causes, is_whole, is_sudden = (each.to_numpy() for each in rows)
    row, known = row.astype(np.int64), (sex < len(SEXES)) & (age >= 0)

    def summed(name: str, which: Flags, *axes: Ints) -> Floats:
        shape = (units.height, *_SHAPES.get(name, ()))
        flat = np.ravel_multi_index([each[which] for each in (row, *axes)], shape)
        sums = np.bincount(flat, count[which], int(np.prod(shape)))
        return sums.astype(float).round(4).reshape(units.height, int(np.prod(shape[1:])))

    found: dict[str, np.ndarray] = {"total": summed("total", is_whole)[:, 0]}
    if "age" in dataset.keys and dataset.belief.has_ages:
        group = np.searchsorted(AGES, age, side="right") - 1
        found["by_age"] = summed("by_age", is_whole & known, sex, group)
        found["bounds"] = _bounds(row[known], group[known], end[known], units.height)
        if "cause" in dataset.keys and dataset.causes is SHORT_LIST:
            broad = sex * _BROAD_AGES.size + np.searchsorted(_BROAD_AGES, age, side="right") - 1
            found["sudden"] = summed("sudden", is_sudden & known, sex, group)
            found["by_cause"] = summed("by_cause", ~is_whole & known, causes, broad).astype(
                np.float32
            )
    return units.drop("unit").with_columns(
        **{name: pl.Series(each) for name, each in found.items()}
    )


def _bounds(row: Ints, group: Ints, end: Ints, units: int) -> Flags:
    """An age is a bound unless some cell has begun before it and has not ended."""
    width = AGES.size + 1
    begun = np.bincount(row * width + group + 1, minlength=units * width)
    ended = np.bincount(row * width + np.searchsorted(AGES, end), minlength=units * width)
    return (begun - ended).reshape(units, width).cumsum(axis=1)[:, :-1] <= 0


def all_series(tallied: Mapping[str, pl.DataFrame]) -> Iterator[Series]:
    arrays = [each.name for each in fields(Tally)]
    for name in sorted(tallied):
        ordered = tallied[name].sort("series", "year", "month", "area_code")
        for (series,), rows in ordered.partition_by("series", as_dict=True).items():
            found = {
                each: rows[each].to_numpy().reshape(rows.height, *_SHAPES.get(each, ()))
                for each in arrays
                if each in rows.columns
            }
            yield Series(DATASETS[name], series, rows.drop(arrays, strict=False), Tally(**found))


def by_year(monthly: Series, without: Sequence[int]) -> Series:
    """Its whole years that have none of these units, each under the file that came last."""
    years = (
        monthly.units.with_columns(total=monthly.tally.total)
        .filter(~pl.int_range(pl.len()).is_in([int(unit) for unit in without]))
        .sort("delivery", "month")
        .group_by("year", "area_code")
        .agg(pl.exclude("total").last(), pl.col("total").sum(), pl.len())
        .filter(len=12)
        .with_columns(month=pl.lit(None, pl.Int8))
        .sort("year", "area_code")
    )
    return Series(monthly.dataset, monthly.name, years, Tally(years["total"].to_numpy()))


def merged(by_age: Floats, bounds: Flags) -> Floats:
    """Each unit's counts in its own wider groups, each at its lower bound."""
    if bounds.all():
        return by_age
    # One grid for all is the usual case, and far quicker.
    bounds = bounds[0] if (bounds == bounds[0]).all() else bounds
    starts = np.maximum.accumulate(np.where(bounds, np.arange(AGES.size), 0), axis=-1)
    return by_age @ (starts[..., None] == np.arange(AGES.size)).astype(float)
