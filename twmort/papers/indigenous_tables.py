"""Wang, Yue and Wang's life tables, with their years and their reference populations."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from twmort.methods import (
    crude_probabilities,
    decennial_table,
    graduate,
    partial_smr,
    whittaker_ratio,
)
from twmort.methods.arrays import Floats, Ints
from twmort.methods.columns import LifeTable
from twmort.methods.reference_graduation import ReferenceGraduation
from twmort.papers.evidence import Evidence
from twmort.papers.notes import NATIONAL_COUNTS, fewer_years, flags, needs
from twmort.products.counts import PARTIAL
from twmort.products.groups import group_life_table
from twmort.products.groups.group_counts import (
    AGES,
    Population,
    area_populations,
    counted_populations,
)
from twmort.products.groups.group_methods import pooled_rates
from twmort.products.groups.group_tables import single_age_table, suits_gompertz
from twmort.products.life_tables import decennial
from twmort.products.life_tables.windows import Window, single_ages, windows_of
from twmort.products.product import Inputs, Result
from twmort.products.register_deaths import UNSCALED
from twmort.reference.areas import BUILT_IN_GROUPS, NATION
from twmort.reference.groups import INDIGENOUS
from twmort.settings import Settings
from twmort.wording.text import Text
from twmort.wording.words import area_name

# TIPD's three periods, from March 2013 to April 2016, by the years that hold their midpoints.
YEARS = range(2013, 2016)
AREA_YEARS, HISTORY_YEARS, TENTH_TABLE_YEARS = (
    range(1998, 2016),
    range(2000, 2013),
    range(2009, 2012),
)
EAST, HISTORY = "east", "history"
GROUPS = {
    INDIGENOUS: INDIGENOUS,
    **{name: f"people:{name}" for name in ("amis", "atayal", "paiwan")},
}

_COUNTIES = {"hualien": ["10015"], "taitung": ["10014"]}
_GRADUATIONS = {"partial_smr": partial_smr, "whittaker_ratio": whittaker_ratio}
TIPD = Text("TIPD's counts of indigenous people", "原住民人口動態資料（TIPD）")
_BY_PEOPLE = Text("TIPD's counts of the {people}", "{people}人口動態資料（TIPD）")
_EASTERN = Text(
    "Hualien's and Taitung's deaths and population by age", "花蓮縣與臺東縣的年齡別死亡數與人口數"
)
_FINER = Text("counts in finer age groups, from birth", "自 0 歲起且分組較細的年齡別資料")


@dataclass(frozen=True)
class Pool:
    """A population in those of the `wanted` years that it has."""

    population: Population
    wanted: range

    @property
    def years(self) -> list[int]:
        return [year for year in self.wanted if year in self.population.years]

    @property
    def ages(self) -> Ints:
        return AGES[self.population.bounds(self.years)]

    def counts(self, grid: Ints) -> tuple[Floats, Floats]:
        """Deaths and exposure by sex and age."""
        deaths, exposure = self.population.on_grid(grid, self.years)
        return deaths.sum(axis=1), exposure.sum(axis=1)

    def rates(self, grid: Ints) -> Floats:
        return pooled_rates(*self.population.on_grid(grid, self.years))

    @property
    def notes(self) -> list[Text]:
        codes = self.population.notes(self.years) - {UNSCALED, PARTIAL}
        return [
            *flags([{"estimated_inputs": ",".join(codes)}]),
            *fewer_years(self.years, self.wanted),
        ]


@dataclass(frozen=True)
class Graduated:
    """By sex and `ages`."""

    fit: ReferenceGraduation
    exposure: Floats
    ages: Ints
    notes: list[Text]

    def table(self, by_law: bool) -> LifeTable:
        """With `by_law`, Gompertz's from age 76."""
        if by_law and not suits_gompertz(self.ages):
            raise needs(_FINER)
        return single_age_table(self.fit.rates[None], self.exposure, self.ages, np.array([by_law]))


class Populations:
    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence

    @cached_property
    def _all(self) -> dict[str, Population]:
        areas, years = [NATION, *BUILT_IN_GROUPS[EAST]], list(AREA_YEARS)
        tables = {
            "core.deaths": self.evidence.rows("core.deaths", area_code=areas, year=years),
            "core.exposure": self.evidence.rows("core.exposure", area_code=areas, year=years),
            "core.group_counts": self.evidence.rows("core.group_counts"),
        }
        inputs = Inputs(years[-1], tables, Settings(groups=_COUNTIES))
        counted = counted_populations(inputs, years)
        return area_populations(inputs, years) | {
            name.lower(): each for name, each in counted.items()
        }

    def pool(self, name: str, years: range) -> Pool:
        """Of the nation, an eastern area, or one of GROUPS."""
        population = self._all.get((GROUPS | {"nation": NATION}).get(name, name))
        if population and set(years) & set(population.years):
            return Pool(population, years)
        if name not in GROUPS:
            raise needs(NATIONAL_COUNTS if name == "nation" else _EASTERN, years)
        if name == INDIGENOUS or INDIGENOUS not in self._all:
            raise needs(TIPD, years)
        raise needs(_BY_PEOPLE.fill(people=area_name(GROUPS[name])), years)

    def graduated(self, group: str, method: str, reference: str, *also: Pool) -> Graduated:
        """On the ages that the group shares with the reference, and with any other pool."""
        own = self.pool(group, YEARS)
        other = self.pool(
            *((INDIGENOUS, HISTORY_YEARS) if reference == HISTORY else (reference, AREA_YEARS))
        )
        grid = _shared_ages(own, other, *also)
        deaths, exposure = own.counts(grid)
        fit = _GRADUATIONS[method](deaths, exposure, other.rates(grid))
        return Graduated(fit, exposure, grid, [*own.notes, *other.notes])

    def eastern_table(self) -> tuple[LifeTable, frozenset[str]]:
        """Hualien and Taitung as one, by the decennial method, and its stand-ins."""
        counties = BUILT_IN_GROUPS[EAST]
        inputs = self.evidence.inputs(
            decennial.PRODUCT, TENTH_TABLE_YEARS[-1], Settings(), [NATION, *counties]
        )
        windows = [each for each in windows_of(inputs, Result()) if each.area in counties]
        if len(windows) < len(counties):
            raise needs(_EASTERN, TENTH_TABLE_YEARS)
        return _decennial(windows), frozenset().union(*(each.notes for each in windows))


def _shared_ages(own: Pool, *others: Pool) -> Ints:
    """Closed where the product closes a group's table, since the oldest groups may have no deaths."""
    grid = AGES[group_life_table.own_bounds(own.population, own.years, own.years)]
    for other in others:
        grid = np.intersect1d(grid, other.ages)
    if grid.size < group_life_table.MIN_AGE_GROUPS or grid[0] > 0:
        raise needs(_FINER)
    return grid


def _decennial(windows: list[Window]) -> LifeTable:
    parts = [single_ages([each]) for each in windows]
    people = np.concatenate([each.people for each in parts])
    deaths = np.concatenate([each.deaths for each in parts]).sum(axis=0)
    curves = graduate(crude_probabilities(deaths, people.sum(axis=0)), people.sum(axis=0))
    infants = (
        np.average([getattr(each.infants.table, name) for each in windows], 0, people[..., 0])
        for name in ("death_probability", "years_lived")
    )
    return decennial_table(curves, *infants)
