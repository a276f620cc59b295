"""Each small population's recent years, from the registers' areas and from core.group_counts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from twmort.methods.ages import abridged_ages
from twmort.methods.arrays import Flags, Floats, Ints
from twmort.products.counts import Counts, Notes, from_rows, with_both_sexes
from twmort.products.pooling import deaths_source
from twmort.products.product import Inputs
from twmort.products.yearly_counts import yearly_counts
from twmort.reference.areas import NATION

AGES = abridged_ages(100)
_AREA_TABLES = ("core.deaths", "core.exposure")


@dataclass(frozen=True)
class YearCounts:
    """One population in one year."""

    deaths: Counts
    exposure: Counts

    @property
    def bounds(self) -> Flags:
        return np.asarray(self.deaths.bounds[0] & self.exposure.bounds[0])


@dataclass(frozen=True)
class Population:
    """A population's counts in the years that it has."""

    name: str
    years: dict[int, YearCounts]
    is_area: bool

    def bounds(self, years: Sequence[int]) -> Flags:
        """The AGES at which all those years can be cut."""
        return np.asarray(np.all([self.years[year].bounds for year in years], axis=0))

    def on_grid(self, grid: Ints, years: Sequence[int]) -> tuple[Floats, Floats]:
        """Deaths and exposure by sex (SEXES), year and age, from the grid's first age up."""
        whole, held = np.union1d(0, grid), [self.years[year] for year in years]
        deaths, exposure = (
            with_both_sexes(np.array([c.on_grid(whole, 0) for c in each])).swapaxes(0, 1)
            for each in ([h.deaths for h in held], [h.exposure for h in held])
        )
        return deaths[..., -grid.size :], exposure[..., -grid.size :]

    def notes(self, years: Sequence[int]) -> Notes:
        held = [self.years[year] for year in years]
        return Notes().union(*(h.deaths.notes[0] | h.exposure.notes[0] for h in held))

    def source(self, years: Sequence[int]) -> str:
        if not self.is_area:
            return "tipd"
        return deaths_source(self.years[year].deaths.notes[0] for year in years)


def area_populations(inputs: Inputs, years: Sequence[int]) -> dict[str, Population]:
    """The nation and the groups of areas, with the deaths that life tables use."""
    groups = inputs.settings.all_groups
    members = [code for codes in groups.values() for code in codes]
    found: dict[str, Population] = {}
    for year, pair in yearly_counts(inputs, years, AGES, members).items():
        deaths, exposure = (each.with_groups(groups) for each in pair)
        for name in (NATION, *groups):
            if name in deaths and name in exposure:
                counts = YearCounts(deaths.take([name]), exposure.take([name]))
                found.setdefault(name, Population(name, {}, is_area=True)).years[year] = counts
    return found


def has_groups(inputs: Inputs) -> bool:
    """Whether any group has counts in the partition's year."""
    deaths, exposure = (set(inputs.rows(table)["area_code"].unique()) for table in _AREA_TABLES)
    return not inputs.rows("core.group_counts").is_empty() or any(
        set(codes) <= deaths & exposure for codes in inputs.settings.all_groups.values()
    )


def counted_populations(inputs: Inputs, years: Sequence[int]) -> dict[str, Population]:
    """The groups of core.group_counts."""
    found: dict[str, Population] = {}
    for year in years:
        rows = inputs.rows("core.group_counts", year)
        if rows.is_empty():
            continue
        rows = rows.with_columns(area_code="population_group", coverage=pl.lit("complete"))
        deaths, exposure = (from_rows(rows, value, AGES) for value in ("deaths", "exposure"))
        for name, labels in rows.select("area_code", "estimated_inputs").unique().rows():
            if labels:
                exposure.notes[exposure.index[name]] |= Notes(labels.split(","))
        for name in deaths.areas:
            population = found.setdefault(name, Population(name, {}, is_area=False))
            population.years[year] = YearCounts(deaths.take([name]), exposure.take([name]))
    return found
