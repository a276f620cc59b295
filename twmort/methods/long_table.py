"""From a table with a row for each year and age to the arrays that the methods take."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from twmort.methods.ages import lower_bounds
from twmort.methods.arguments import calendar_years, numbers, with_axes
from twmort.methods.arrays import Floats, Ints
from twmort.methods.results import Result


@dataclass(frozen=True)
class CountTable(Result):
    """Deaths and exposure by year and age, both in rising order. A cell that was not given is NaN."""

    _axes = ("year", "age")

    years: Ints
    ages: Ints
    deaths: Floats
    exposure: Floats


def from_long_table(
    table: Any,
    year: str = "year",
    age: str = "age",
    deaths: str = "deaths",
    exposure: str = "exposure",
) -> CountTable:
    """Read one population from a pandas or Polars frame, or a dict of columns, with rows in any order.

    The other arguments name the columns. Ages are lower bounds, or labels such as 1-4 and 85+. The
    result has the years and ages that occur in the table. A cell that occurs twice is refused.
    """
    named = {"year": year, "age": age, "deaths": deaths, "exposure": exposure}
    columns = {name: _column(table, argument, name) for argument, name in named.items()}
    if len(columns) < len(named):
        raise ValueError("year, age, deaths and exposure must name four different columns")
    read = [
        (year, calendar_years(year, columns[year])),
        (age, lower_bounds(age, columns[age])),
        *((name, numbers(name, columns[name], 0)) for name in (deaths, exposure)),
    ]
    for name, values in read:
        if with_axes(name, values, "row", leading=False).size != read[0][1].size:
            raise ValueError(f"{name} has {values.size} rows, and {year} has {read[0][1].size}")
    (years, row), (ages, column) = (np.unique(keys, return_inverse=True) for _, keys in read[:2])
    repeats = np.bincount(row * ages.size + column)
    if repeats.max() > 1:
        at_year, at_age = divmod(repeats.argmax(), ages.size)
        raise ValueError(
            f"table has {repeats.max()} rows for {year} {years[at_year]} and {age} {ages[at_age]}: "
            "filter it to one sex, area and cause, or sum over them"
        )
    cells = np.full((2, years.size, ages.size), np.nan)
    cells[:, row, column] = [values for _, values in read[2:]]
    return CountTable(years, ages, cells[0], cells[1])


def _column(table: Any, argument: str, name: str) -> Any:
    if hasattr(type(table), "collect") or not (hasattr(table, "columns") or hasattr(table, "keys")):
        raise ValueError(
            f"table must be a data frame or a dict of columns, not {type(table).__name__}"
        )
    names = list(getattr(table, "columns", table))
    if name not in names:
        raise ValueError(
            f"{argument} is {name!r}, but table has only the columns {', '.join(map(str, names))}"
        )
    return table[name]
