"""The life expectancy of any pool of years and people, by the method that such a population has by default."""

from typing import NamedTuple

import numpy as np
import scipy

from twmort.methods import abridged_ages, annual_table, chiang_table, common_ages, regroup
from twmort.methods.annual import OPEN_AGE
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.columns import LifeTable
from twmort.methods.intervals import normal_quantile
from twmort.methods.rate_tables import table_from_rates
from twmort.products.counts import SEXES, Notes, with_both_sexes
from twmort.products.life_tables.life_table import (
    FEW_DEATHS,
    FROM_MODEL,
    FROM_NATION,
    PLAUSIBLE,
    REPORTED_AGES,
    YOUNGEST_OPEN_AGE,
    default_table,
    reliability,
)
from twmort.products.life_tables.nation import reference_from
from twmort.progress import spans
from twmort.questions.asking import Asking, Unanswerable
from twmort.questions.bands import Band
from twmort.questions.causes import ALL_CAUSES
from twmort.questions.pools import Cell, Pool
from twmort.reference.areas import NATION


class Expectancy(NamedTuple):
    """`table` starts at the age asked for. `slopes` and `borrows` are as in a `Figure`."""

    table: LifeTable
    error: float
    slopes: Floats
    reliability: str
    notes: Notes = Notes()
    borrows: bool = False


class Lives:
    """`pool` has the cell, and then the nation in its years."""

    def __init__(self, asking: Asking, cell: Cell, pool: Pool, sex: str, age: int) -> None:
        self.asking, self.cell, self.pool, self.sex, self.age = asking, cell, pool, sex, age
        self.which = SEXES.tolist().index(sex)
        self.grid, self.deaths, self.exposure = self._counts(0)

    def expectancy(self, unsmoothed: bool) -> Expectancy:
        """Raises Unanswerable."""
        years, place = self.cell
        is_thin = len(years) == 1 or (self.deaths.sum(axis=-1) < FEW_DEATHS).any()
        found = None
        if self.grid[-1] >= YOUNGEST_OPEN_AGE:
            if place.township and is_thin and not (unsmoothed or self.asking.selection.source):
                found = self._of_a_township()
            # For a group of people, the nation's rates would hide some of the very gap in question.
            plain = unsmoothed or place.is_people
            found = found or (self._unsmoothed() if plain else self._by_default())
        lifetime = found.table.life_expectancy[0] + self.age + 0 * found.error if found else np.nan
        if found is None or not PLAUSIBLE[0] <= lifetime <= PLAUSIBLE[1]:
            raise Unanswerable(
                f"{place.words.en} has no believable life table in {spans(years)}, with so few "
                "deaths or age groups; the nearest is --measure sdr"
            )
        return found

    def _counts(self, row: int) -> tuple[Ints, Floats, Floats]:
        """A grid, with the deaths and exposure by SEXES on it."""
        grid = self.pool.ages[self.pool.bounds[row]]
        deaths, exposure = (
            regroup(with_both_sexes(each[row]), self.pool.ages, grid)
            for each in (self.pool.of(ALL_CAUSES), self.pool.exposure)
        )
        return grid, deaths, exposure

    def _unsmoothed(self) -> Expectancy | None:
        grid = common_ages(self.grid, np.union1d(abridged_ages(), self.age))
        kept = grid >= self.age
        deaths, exposure = (
            regroup(each[self.which], self.grid, grid)[kept]
            for each in (self.deaths, self.exposure)
        )
        if not exposure[0]:
            first = grid[kept][(exposure > 0).argmax()]
            raise Unanswerable(
                f"{self.cell[1].words.en} has nobody of {self.age}; the nearest is --age {first}+"
            )
        try:
            table = chiang_table(deaths, exposure, grid[kept], self.sex)
        except ValueError:
            return None
        caution = str(reliability(table, deaths, exposure, grid)[0])
        return Expectancy(table, float(table.standard_error[0]), self._slopes(table), caution)

    def _by_default(self) -> Expectancy | None:
        """As counties and groups of areas have it."""
        grid, died, lived = self._counts(1)
        has_nation = self.cell[1].terms != {NATION: 1} and self.pool.knows(ALL_CAUSES)[1]
        reference = reference_from(died, lived, grid) if has_nation and OPEN_AGE in grid else None
        default = default_table(self.deaths, self.exposure, self.grid, reference)
        if default is None or self.age not in default[0].ages:
            return None
        tables, notes = default
        at = self.which, tables.ages.tolist().index(self.age)
        table = _from(tables, self.age, self.which)
        error, borrows = float(tables.standard_error[at]), bool(notes & {FROM_NATION, FROM_MODEL})
        slopes = self._slopes(table)
        if OPEN_AGE in self.grid and not borrows and np.isfinite(table.life_expectancy[0]):
            slopes = self._annual_slopes(reference.rates[self.which] if reference else None)
            deaths = with_both_sexes(self.pool.of(ALL_CAUSES)[0])[self.which]
            error = max(error, float(np.sqrt(slopes**2 @ deaths)))
        caution = str(reliability(tables, self.deaths, self.exposure, self.grid)[at])
        return Expectancy(table, error, slopes, caution, Notes(notes), borrows)

    def _annual_slopes(self, reference: Floats | None) -> Floats:
        """By trial. Old ages follow a line through younger ones, which adds chance that Chiang's error lacks."""
        grid, whole = common_ages(self.grid, abridged_ages()), Band.of(0)
        deaths, exposure = self.deaths[self.which], self.exposure[self.which]
        groups = whole.groups(self.grid, grid).T
        steps = np.sqrt(groups @ deaths + 1) / 2
        spread = groups * (deaths + 1e-9 * exposure)
        more = steps[:, None] * ratio(spread, spread.sum(axis=1, keepdims=True), empty=0.0)
        trials = np.vstack([deaths, deaths + more])
        tables = annual_table(trials, exposure, self.grid, self.sex, reference=reference)
        moved = tables.life_expectancy[:, self.age]
        return np.asarray(whole.groups(self.pool.ages, grid) @ ((moved[1:] - moved[0]) / steps))

    def _slopes(self, table: LifeTable) -> Floats:
        """A rise in a group's rate costs the years that remain to those who pass through it."""
        ages = np.intersect1d(table.ages, self.grid)
        at = np.isin(table.ages, ages)
        remaining = table.person_years_remaining[at] / table.survivors[0]
        closed = np.diff(ages) * (remaining[:-1] + remaining[1:]) / 2
        at_stake = np.append(closed, remaining[-1] * table.life_expectancy[at][-1])
        groups = Band.of(self.age).groups(self.pool.ages, ages)
        people = with_both_sexes(self.pool.exposure[0])[self.which] @ groups
        return np.asarray(groups @ ratio(-at_stake, people, empty=0.0))

    def _of_a_township(self) -> Expectancy | None:
        """The mean of its published figures. Each remembers the years before, so their errors do not cancel."""
        (years, place), age, release = self.cell, self.age, self.asking.release
        if age not in REPORTED_AGES:
            nearest = min(REPORTED_AGES, key=lambda each: abs(each - age))
            raise Unanswerable(
                f"a township's life expectancy is not estimated at {age}; the nearest is --age {nearest}+"
            )
        which = {"year": list(years), "area_code": place.township, "sex": self.sex}
        figures = release.rows("mart.life_expectancy", "is_default", age=age, **which)
        rows = release.rows("mart.small_area_rate", **which)
        if min(len(figures), len({row["year"] for row in rows})) < len(years):
            return None
        ages, rates, people = (
            np.array([row[name] for row in rows]).reshape(len(years), -1)
            for name in ("age", "rate", "exposure")
        )
        value, width = np.average(
            [(row["life_expectancy"], row["upper"] - row["lower"]) for row in figures],
            axis=0,
            weights=people.sum(axis=1),
        )
        pooled = np.average(rates, axis=0, weights=people + 1)

        def at(level: float) -> LifeTable:
            return _from(table_from_rates(np.exp(level) * pooled, ages[0]), age)

        # The rates give the ages their parts, and the published figure sets the level.
        table = at(scipy.optimize.brentq(lambda level: at(level).life_expectancy[0] - value, -5, 3))
        cautions = (row["reliability"] for row in figures if row["reliability"] != "reliable")
        error = float(width) / (2 * normal_quantile(0.95))
        return Expectancy(
            table, error, self._slopes(table), next(cautions, "reliable"), borrows=True
        )


def _from(tables: LifeTable, age: int, which: int | slice = slice(None)) -> LifeTable:
    """One of the tables, from that age on."""
    kept = tables.ages >= age
    columns = (each[which][kept] for each in (tables.survivors, tables.life_expectancy))
    return table_with(tables.ages[kept], *columns)


def table_with(ages: Ints, survivors: Floats, expectancy: Floats) -> LifeTable:
    """The table that has these survivors and life expectancies."""
    remaining = survivors * expectancy
    deaths, lived = (-np.diff(each, append=0.0) for each in (survivors, remaining))
    chance = ratio(deaths, survivors, empty=1.0)
    return LifeTable(ages, chance, survivors, deaths, lived, remaining, expectancy)
