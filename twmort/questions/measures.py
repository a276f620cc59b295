"""One figure for a pool of years and people, with what a gap or a trend needs of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from twmort.errors import UsageError
from twmort.methods import chiang_table, common_ages, regroup, standardised_rate
from twmort.methods.annual import OPEN_AGE
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.borrowing import SINGLE
from twmort.methods.columns import LifeTable
from twmort.methods.gaps import correlation, weighted_count
from twmort.methods.intervals import EXACT_BELOW, Estimate, normal_quantile
from twmort.methods.rate_tables import table_from_rates
from twmort.methods.standardisation import worth_of_a_death
from twmort.products.believable import too_wide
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
from twmort.products.register_deaths import UNSCALED
from twmort.products.resting import DOUBTFUL
from twmort.questions.asking import Asking, Unanswerable
from twmort.questions.bands import Band
from twmort.questions.causes import ALL_CAUSES, Cause
from twmort.questions.places import Place
from twmort.questions.pools import LIFE_TABLES, Cell, Pool
from twmort.questions.release import Release
from twmort.questions.selection import Selection
from twmort.reference.areas import NATION
from twmort.reference.standards import STANDARDS

LIFE_EXPECTANCY, SDR, CRUDE_RATE = MEASURES = "life_expectancy", "sdr", "crude_rate"
NAMES = {
    LIFE_EXPECTANCY: "Life expectancy in years",
    SDR: "Standardised rate per 100,000",
    CRUDE_RATE: "Crude rate per 100,000",
}
_Z = normal_quantile(0.95)


@dataclass(frozen=True)
class Figure:
    """`slopes` has what one more death at each age adds to it, and `deaths` those that it has there.

    One that `borrows` rests on the deaths of other years or places too.
    """

    estimate: Estimate
    error: float
    slopes: Floats
    deaths: Floats
    grid: Ints
    reliability: str
    notes: Notes
    doubts: Sequence[str] = ()
    table: LifeTable | None = None
    borrows: bool = False

    @property
    def own_share(self) -> float:
        """How far it follows the chance in its own deaths."""
        chance = np.sqrt((self.slopes**2 * self.deaths).sum())
        return min(float(ratio(self.error, chance, 1.0)), 1.0) if self.borrows else 1.0


def of_sex(counts: Floats, sex: str) -> Floats:
    return with_both_sexes(counts)[..., SEXES.tolist().index(sex), :]


class Measure:
    """One of MEASURES, for any cells of a selection's places and the `others`."""

    def __init__(
        self, name: str, release: Release, selection: Selection, others: Sequence[Place]
    ) -> None:
        self.name, self.is_rate = name, name != LIFE_EXPECTANCY
        self.asking = Asking(release, selection, others)
        if self.is_rate:
            return
        if selection.listing or selection.causes != [ALL_CAUSES]:
            raise UsageError("life expectancy is of all causes; the nearest is --measure sdr")
        for band in (band for band in selection.bands if band != Band.of(band.first)):
            raise UsageError(
                f"life expectancy is of all ages from one; the nearest is --age {band.first}+ or "
                "--measure sdr"
            )
        if any(band.first > OPEN_AGE for band in selection.bands):
            raise UsageError(f"life tables end at {OPEN_AGE}; the nearest is --age {OPEN_AGE}+")
        self.asking = Asking(release, selection, others, SINGLE, LIFE_TABLES)

    def figure(
        self, cell: Cell, sex: str, band: Band, cause: Cause, unsmoothed: bool = False
    ) -> Figure:
        """Raises Unanswerable. An `unsmoothed` life expectancy rests on the cell's own deaths alone."""
        asking = self.asking
        pool = asking.counted.pool([cell, (cell[0], Place.of(NATION))])
        if cause.only_sex and sex not in (cause.only_sex, "both"):
            raise Unanswerable(f"{cause.name} is counted in one sex; give --sex {cause.only_sex}")
        sex = cause.only_sex or sex
        people = of_sex(pool.exposure[0], sex)[np.isin(asking.ages, list(band.ages))].sum()
        if not (pool.knows(cause)[0] and band.fits(asking.ages, pool.bounds[0]) and people):
            raise Unanswerable(asking.lack(cell, cause, band))
        if self.is_rate:
            found = self._rate(pool, sex, band, cause)
        else:
            found = self._life_expectancy(cell, pool, sex, band.first, unsmoothed)
        doubts = [doubt.message for doubt in asking.doubts(cell, sex, cause)]
        return replace(found, reliability=DOUBTFUL, doubts=doubts) if doubts else found

    def correlation(
        self, cells: Sequence[Cell], a: Figure, b: Figure, sex: str, cause: Cause
    ) -> float:
        """Through the deaths that two cells' figures share."""
        (years, place), (other_years, other) = cells
        shared = self.asking.counted.pool(
            [(sorted({*years} & {*other_years}), place.overlap(other))]
        )
        deaths = of_sex(shared.of(cause)[0], cause.only_sex or sex)
        r = correlation(a.slopes, b.slopes, a.deaths, b.deaths, deaths)
        return a.own_share * b.own_share * r

    def _rate(self, pool: Pool, sex: str, band: Band, cause: Cause) -> Figure:
        standard = STANDARDS[self.asking.selection.standard]
        grid = pool.ages[pool.bounds[0]]
        weighed = common_ages(grid, standard.ages) if self.name == SDR else grid[:1]
        groups = band.groups(pool.ages, weighed)
        weights = band.weights(weighed, standard)
        deaths, people = (of_sex(each, sex) for each in (pool.of(cause), pool.exposure))
        died, lived = deaths[0] @ groups, people[0] @ groups
        each = worth_of_a_death(lived, weights)
        usual = lived * np.nan_to_num(ratio(deaths[1] @ groups, people[1] @ groups))
        estimate, error = weighted_count(died, each, usual if usual.any() else lived)
        limits = standardised_rate(died, lived, weights)
        cautions = {
            "few_deaths": died.sum() < EXACT_BELOW,
            "empty_age_group": not lived.all(),
            "wide_interval": too_wide(limits.value, limits.lower, limits.upper),
            "coarse_ages": self.name == SDR and band.is_coarse(weighed),
        }
        caution = next((name for name, applies in cautions.items() if applies), "reliable")
        inside = deaths[0] * groups.sum(axis=1)
        return Figure(estimate, float(error), groups @ each, inside, grid, caution, pool.notes[0])

    def _life_expectancy(
        self, cell: Cell, pool: Pool, sex: str, age: int, unsmoothed: bool
    ) -> Figure:
        place, which = cell[1], SEXES.tolist().index(sex)
        counts = [with_both_sexes(each) for each in (pool.of(ALL_CAUSES), pool.exposure)]
        grids = [pool.ages[bounds] for bounds in pool.bounds]
        (d, n), nation = ([regroup(c[i], pool.ages, grids[i]) for c in counts] for i in (0, 1))
        grid, notes = grids[0], pool.notes[0] - {UNSCALED}
        no_table = Unanswerable(
            f"{place.words.en} has too few deaths or age groups for a life table in "
            f"{cell[0][-1]}; the nearest is --measure sdr"
        )
        if grid[-1] < YOUNGEST_OPEN_AGE:
            raise no_table
        is_thin = len(cell[0]) == 1 or (d.sum(axis=-1) < FEW_DEATHS).any()
        found = None
        if place.township and is_thin and not (unsmoothed or self.asking.selection.source):
            found = self._of_a_township(cell, sex, age)
        borrows = found is not None
        if found is None and (unsmoothed or place.is_people):
            # The nation's rates would hide some of the very gap that is asked about.
            groups = common_ages(grid, [*range(0, 90, 5), 1, age])
            died, lived = (regroup(each[which], grid, groups)[groups >= age] for each in (d, n))
            if not lived[0]:
                raise Unanswerable(self.asking.lack(cell, ALL_CAUSES, Band.of(age, age + 1)))
            plain = chiang_table(died, lived, groups[groups >= age], sex)
            caution = reliability(plain, died, lived, groups)[0]
            found = _from(plain, age), float(plain.standard_error[0]), str(caution)
        if found is None:
            has_nation = place.terms != {NATION: 1} and pool.knows(ALL_CAUSES)[1]
            usable = has_nation and OPEN_AGE in grids[1]
            reference = reference_from(nation[0], nation[1], grids[1]) if usable else None
            if (default := default_table(d, n, grid, reference)) is None:
                raise no_table
            tables, stand_ins = default
            if age not in tables.ages:
                raise Unanswerable(self.asking.lack(cell, ALL_CAUSES, Band.of(age)))
            at, notes = (which, tables.ages.tolist().index(age)), notes | stand_ins
            caution = reliability(tables, d, n, grid)[at]
            found = _from(tables, age, which), float(tables.standard_error[at]), str(caution)
        table, error, caution = found
        value = table.life_expectancy[0]
        if not (np.isfinite(value + error) and PLAUSIBLE[0] <= value + age <= PLAUSIBLE[1]):
            raise no_table
        deaths, people = (each[0, which] for each in counts)
        slopes = _slopes(table, people, pool.ages, grid)
        borrows |= not notes.isdisjoint({FROM_NATION, FROM_MODEL})
        estimate = Estimate(value, np.maximum(value - _Z * error, 0.0), value + _Z * error)
        return Figure(estimate, error, slopes, deaths, grid, caution, notes, (), table, borrows)

    def _of_a_township(self, cell: Cell, sex: str, age: int) -> tuple[LifeTable, float, str] | None:
        """The mean of its published figures. Each remembers the years before, so their errors do not cancel."""
        which = {"year": list(cell[0]), "area_code": cell[1].township, "sex": sex}
        if age not in REPORTED_AGES:
            nearest = min(REPORTED_AGES, key=lambda each: abs(each - age))
            raise Unanswerable(
                f"a township's life expectancy is not estimated at {age}; the nearest is --age {nearest}+"
            )
        release = self.asking.release
        figures = release.rows("mart.life_expectancy", "is_default", age=age, **which)
        rows = release.rows("mart.small_area_rate", **which)
        if len(figures) < len(cell[0]) or len({row["year"] for row in rows}) < len(figures):
            return None
        ages, rates, people = (
            np.array([row[name] for row in rows]).reshape(len(figures), -1)
            for name in ("age", "rate", "exposure")
        )
        value, error = np.average(
            [(f["life_expectancy"], (f["upper"] - f["lower"]) / (2 * _Z)) for f in figures],
            axis=0,
            weights=people.sum(axis=1),
        )
        pooled = np.average(rates, axis=0, weights=people + 1)

        def table(level: float) -> LifeTable:
            return _from(table_from_rates(np.exp(level) * pooled, ages[0]), age)

        # The rates give the ages their parts, and the published figure sets the level.
        level = scipy.optimize.brentq(lambda each: table(each).life_expectancy[0] - value, -5, 3)
        cautions = (f["reliability"] for f in figures if f["reliability"] != "reliable")
        return table(level), float(error), next(cautions, "reliable")


def _from(table: LifeTable, age: int, which: int | slice = slice(None)) -> LifeTable:
    """One of the tables, from that age on."""
    kept = table.ages >= age
    return in_groups(
        table.ages[kept], *(c[which][kept] for c in (table.survivors, table.life_expectancy))
    )


def in_groups(ages: Ints, survivors: Floats, expectancy: Floats) -> LifeTable:
    """The table that has these survivors and life expectancies."""
    remaining = survivors * expectancy
    deaths, lived = (-np.diff(each, append=0.0) for each in (survivors, remaining))
    return LifeTable(
        ages, ratio(deaths, survivors, 1.0), survivors, deaths, lived, remaining, expectancy
    )


def _slopes(table: LifeTable, people: Floats, axis: Ints, grid: Ints) -> Floats:
    """A rise in a group's rate costs the years that remain to those who pass through it."""
    ages = np.intersect1d(table.ages, grid)
    at = np.isin(table.ages, ages)
    remaining = table.person_years_remaining[at] / table.survivors[0]
    closed = np.diff(ages) * (remaining[:-1] + remaining[1:]) / 2
    at_stake = np.append(closed, remaining[-1] * table.life_expectancy[at][-1])
    groups = Band.of(int(ages[0])).groups(axis, ages)
    return np.asarray(groups @ ratio(-at_stake, people @ groups, empty=0.0))
