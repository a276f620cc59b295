"""The populations behind a series of deaths: their size, their old people and their ageing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from twmort.methods.ageing import USUAL_OVER, risk_growth, risk_index
from twmort.methods.arrays import Flags, Floats
from twmort.products.counts import positions

AGES = np.arange(111)
# The year-ends before a year from which its ageing is told.
LEAD_YEARS = USUAL_OVER + 1
# What is read of core.population.
PEOPLE_COLUMNS = ("year", "month", "area_code", "sex", "age", "population")


@dataclass(frozen=True)
class People:
    """Counts by year-end and age, from LEAD_YEARS before `years`. See `risk_growth` for `bounds`."""

    years: range
    counts: Floats
    bounds: Flags

    def between(self, first_age: int, end_age: int) -> "People":
        """Nobody, in a year whose groups cannot be cut there."""
        cuts = self.bounds[:, [age for age in (first_age, end_age) if age < len(AGES)]]
        inside = (first_age <= AGES) & (end_age > AGES) & cuts.all(axis=1, keepdims=True)
        return People(self.years, self.counts * inside, self.bounds)

    def totals(self) -> Floats:
        """At the end of the year before each of `years`, and then of the last; NaN if not known."""
        totals = self.counts.sum(axis=-1)[LEAD_YEARS - 1 :]
        return np.where(totals > 0, totals, np.nan)

    @cached_property
    def _growth(self) -> Floats:
        return risk_growth(self.counts, self.bounds)[:-1]

    def risk(self, time: Floats, fitted: Flags) -> tuple[Floats, dict[str, Flags]]:
        """What deaths at each time (a year CE with a fraction) go with, and the stand-ins for it."""
        growth = self._growth
        since = np.clip(time - self.years[0], 0, len(self.years) - 1e-9) + LEAD_YEARS - 2
        year = since.astype(int)
        if not fitted.any() or np.isnan(growth[: year[fitted][-1] + 1]).all():
            return np.ones(len(time)), {"no_ageing": np.ones(len(time), bool)}
        index = risk_index(growth, since)
        return index / index[fitted][0], {"ageing_extrapolated": np.isnan(growth[year])}


def people_by(
    rows: pl.DataFrame,
    column: str,
    members: Mapping[str, Sequence[str]],
    years: range,
) -> dict[str, People]:
    """Rows of core.population summed for each set of values of a column. All of a set must be there."""
    labels = sorted({label for each in members.values() for label in each})
    rows = rows.filter(
        pl.col("month") == 12,
        pl.col("year").is_between(years[0] - LEAD_YEARS, years[-1]),
        pl.col(column).is_in(labels),
        pl.col("age").is_not_null(),
    )
    shape = (len(labels), len(years) + LEAD_YEARS, len(AGES))
    age = np.minimum(rows["age"].to_numpy(), AGES[-1])
    place = (positions(rows[column], labels), rows["year"].to_numpy() - years[0] + LEAD_YEARS, age)
    counts, bounds = np.zeros(shape), np.zeros(shape, bool)
    np.add.at(counts, place, rows["population"].to_numpy())
    bounds[place] = True
    found = {}
    for name, each in members.items():
        at = [labels.index(label) for label in each]
        whole = bounds[at].any(axis=-1, keepdims=True).all(axis=0)
        found[name] = People(years, counts[at].sum(axis=0) * whole, np.all(bounds[at], axis=0))
    return found
