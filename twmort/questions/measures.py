"""One figure for a pool of years and people, with what a gap or a trend needs of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from twmort.errors import UsageError
from twmort.methods import common_ages, standardised_rate
from twmort.methods.annual import OPEN_AGE
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.borrowing import SINGLE
from twmort.methods.columns import LifeTable
from twmort.methods.gaps import correlation, weighted_count
from twmort.methods.intervals import Estimate, normal_quantile
from twmort.methods.standardisation import worth_of_a_death
from twmort.products.counts import SEXES, Notes, with_both_sexes
from twmort.products.rates.death_rates import rate_cautions
from twmort.products.register_deaths import UNSCALED
from twmort.products.resting import DOUBTFUL
from twmort.questions.asking import Asking, Unanswerable, of_other_sex
from twmort.questions.bands import Band
from twmort.questions.causes import ALL_CAUSES, Cause
from twmort.questions.expectancies import Lives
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
        if self.is_rate:
            self.asking = Asking(release, selection, others)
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
            raise of_other_sex(cause)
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
        coarse = self.name == SDR and band.is_coarse(weighed)
        cautions = rate_cautions(died.sum(), limits, lived, coarse)
        caution = next((name for name, applies in cautions.items() if applies), "reliable")
        inside = deaths[0] * groups.sum(axis=1)
        return Figure(estimate, float(error), groups @ each, inside, grid, caution, pool.notes[0])

    def _life_expectancy(
        self, cell: Cell, pool: Pool, sex: str, age: int, unsmoothed: bool
    ) -> Figure:
        lives = Lives(self.asking, cell, pool, sex, age)
        found = lives.expectancy(unsmoothed)
        value, margin = found.table.life_expectancy[0], normal_quantile(0.95) * found.error
        return Figure(
            Estimate(value, np.maximum(value - margin, 0.0), value + margin),
            found.error,
            found.slopes,
            of_sex(pool.of(ALL_CAUSES)[0], sex),
            lives.grid,
            found.reliability,
            (pool.notes[0] | found.notes) - {UNSCALED},
            table=found.table,
            borrows=found.borrows,
        )
