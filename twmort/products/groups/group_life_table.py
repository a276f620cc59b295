"""Graduated life tables for groups of areas and for the indigenous population's groups."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from twmort.methods.adjusted_tables import LEAST_PROBABILITY
from twmort.methods.ages import is_coarse
from twmort.methods.arrays import Flags, Ints, sum_from
from twmort.methods.intervals import EXACT_BELOW, normal_quantile
from twmort.methods.reference_graduation import partial_smr
from twmort.products.counts import SEXES, Notes, by_grid
from twmort.products.frames import age_axis, area_axis, long_frame, table_columns
from twmort.products.groups import group_defaults
from twmort.products.groups.group_counts import (
    AGES,
    Population,
    area_populations,
    counted_populations,
    has_groups,
)
from twmort.products.groups.group_methods import (
    METHODS,
    WITH_GOMPERTZ,
    WITHOUT_REFERENCE,
    Evidence,
    pooled_rates,
)
from twmort.products.groups.group_tables import margin_of_error, single_age_table, suits_gompertz
from twmort.products.life_tables.life_table import (
    LONGEST_LIFE,
    PLAUSIBLE,
    POOLED_YEARS,
    WIDE_INTERVAL,
    too_small,
)
from twmort.products.product import Inputs, Lineage, Need, Product, Result
from twmort.products.register_deaths import UNSCALED
from twmort.products.seeds import seeded
from twmort.products.yearly_counts import DEATH_COLUMNS
from twmort.reference.areas import NATION

HISTORY_YEARS = 7
# Each reference's name, and its population's.
REFERENCES = {
    "nation": NATION,
    "east": "east",
    "mountain_townships": "mountain_townships",
    "indigenous": "indigenous",
}
OWN_HISTORY, NO_REFERENCE = "own_history", "none"
# A table goes past 85 only as far as leaves each sex this many deaths in the open group.
OPEN_AGE, OPEN_GROUP_DEATHS = 85, 20
MIN_AGE_GROUPS = 4


@dataclass(frozen=True)
class Batch:
    """A group's tables on one age grid. `is_own_grid` if no reference makes that coarser."""

    group: Population
    year: int
    given: Evidence
    references: list[str]
    is_own_grid: bool
    about: pl.DataFrame


def compute(inputs: Inputs) -> Result:
    result = Result()
    if not has_groups(inputs):
        return result
    years = range(inputs.year - HISTORY_YEARS + 1, inputs.year + 1)
    areas, counted = area_populations(inputs, years), counted_populations(inputs, years)
    for name in sorted(areas.keys() & counted.keys()):
        _skip(result, areas[name], "a TIPD group has the same name; rename it in twmort.toml")
    populations = areas | counted
    for group in populations.values():
        if group.name != NATION and inputs.year in group.years:
            for batch in _batches(result, group, populations, inputs.year):
                _add_ratios(result, batch)
                _add_tables(result, batch)
    graduated = result.tables.pop("mart.group_life_table", [])
    references = [*REFERENCES, OWN_HISTORY, NO_REFERENCE]
    area_groups = [name for name in inputs.settings.all_groups if name not in counted]
    for rows in group_defaults.with_defaults(inputs, graduated, area_groups, references):
        result.add("mart.group_life_table", rows)
    return result


def _skip(result: Result, group: Population, reason: str) -> None:
    result.skipped.append(
        (group.name, reason) if group.is_area else (None, f"{group.name}: {reason}")
    )


def _batches(
    result: Result, group: Population, populations: Mapping[str, Population], year: int
) -> Iterator[Batch]:
    """The references that have all the pooled years, sorted by the grid that they share with the group."""
    years = sorted(group.years)
    pooled = [each for each in years if each > year - POOLED_YEARS]
    own = own_bounds(group, years, pooled)
    if own.sum() < MIN_AGE_GROUPS:
        _skip(result, group, f"it has people in fewer than {MIN_AGE_GROUPS} age groups")
        return
    if not own[0]:
        _skip(result, group, f"ages under {AGES[own][0]} are left out, as a sex has nobody there")
    others = {
        label: populations[name]
        for label, name in REFERENCES.items()
        if name != group.name
        and name in populations
        and set(pooled) <= set(populations[name].years)
    }
    labels = [*others, OWN_HISTORY]
    bounds = np.array([*(own & other.bounds(pooled) for other in others.values()), own])
    for grid, rows in by_grid(AGES, bounds):
        shared = [labels[row] for row in rows if labels[row] != OWN_HISTORY]
        if grid.size < MIN_AGE_GROUPS:
            _skip(result, group, f"it shares too few age groups with {' and '.join(shared)}")
            continue
        is_own_grid = grid.size == own.sum()
        has_history = is_own_grid and years != pooled
        rates = np.array([pooled_rates(*others[label].on_grid(grid, pooled)) for label in shared])
        given = Evidence(*group.on_grid(grid, years), grid, len(pooled), rates, has_history)
        references = [*shared, OWN_HISTORY] if has_history else shared
        yield Batch(group, year, given, references, is_own_grid, _about(group, year, pooled, grid))


def own_bounds(group: Population, years: list[int], pooled: list[int]) -> Flags:
    """The group's grid, from the first age at which each sex in it has members."""
    bounds = group.bounds(years)
    grid: Ints = AGES[bounds]
    deaths, exposure = (each.sum(axis=1) for each in group.on_grid(grid, pooled))
    present = exposure.any(axis=-1)
    enough = (sum_from(deaths[present]) >= OPEN_GROUP_DEATHS).all(axis=0) | (grid <= OPEN_AGE)
    first = grid[(exposure > 0).argmax(axis=-1).max()]
    return np.isin(AGES, grid[enough & (grid >= first) & present.any()])


def _about(group: Population, year: int, pooled: list[int], grid: Ints) -> pl.DataFrame:
    split = Notes(["infants_split"] if grid[0] == 0 and grid[1] != 1 else [])
    return (
        area_axis([group.name], [(group.notes(pooled) | split) - {UNSCALED}])
        .rename({"area_code": "population_group"})
        .with_columns(
            source=pl.lit(group.source(pooled)), first_year=pooled[0], last_year=year, year=year
        )
    )


def _add_ratios(result: Result, batch: Batch) -> None:
    if not batch.references:
        return
    given = batch.given
    fit = partial_smr(given.deaths, given.exposure, given.reference_rates)
    rows = long_frame(
        [batch.about, {"reference": batch.references}, {"sex": SEXES}],
        deaths=given.deaths.sum(axis=-1),
        exposure=given.exposure.sum(axis=-1),
        smr=fit.smr,
        heterogeneity=fit.heterogeneity,
        reliability=np.where(given.deaths.sum(axis=-1) < EXACT_BELOW, "few_deaths", "reliable"),
    )
    result.add("mart.group_smr", rows.filter(np.isfinite(fit.smr).ravel()))


def _add_tables(result: Result, batch: Batch) -> None:
    given, keys, graduated, margins = batch.given, [], [], []
    for name, method in METHODS.items():
        alone = [NO_REFERENCE] if batch.is_own_grid else []
        references = alone if name in WITHOUT_REFERENCE else batch.references
        if references and (rates := method(given)) is not None:
            random = seeded("group_life_table", batch.year, batch.group.name, name)
            keys += [(name, reference) for reference in references]
            graduated.append(rates)
            margins.append(margin_of_error(method, given, rates, random))
    if not keys:
        return
    plain = [row for row, key in enumerate(keys) if key[0] == "whittaker_ratio"] * suits_gompertz(
        given.ages
    )
    rows_of, by_law = [*range(len(keys)), *plain], np.arange(len(keys) + len(plain)) >= len(keys)
    keys += [(WITH_GOMPERTZ, keys[row][1]) for row in plain]
    table = single_age_table(np.concatenate(graduated)[rows_of], given.exposure, given.ages, by_law)
    expectancy = table.life_expectancy
    # What the law moves counts as bias, like a graduation's.
    moved = normal_quantile(0.95) * (expectancy - expectancy[rows_of])
    margin = np.hypot(np.concatenate(margins)[rows_of], moved)
    age_at_death = expectancy[..., 0] + table.ages[0]
    usable = np.isfinite(expectancy + margin).all(axis=-1)
    usable &= (age_at_death >= PLAUSIBLE[0]) & (age_at_death <= PLAUSIBLE[1])
    usable &= (expectancy + table.ages < LONGEST_LIFE).all(axis=-1)
    usable &= table.death_probability.min(axis=-1) >= LEAST_PROBABILITY
    for sex, has_table in zip(SEXES, usable.T, strict=True):
        if not has_table.all():
            failed = ", ".join(dict.fromkeys(keys[row][0] for row in np.flatnonzero(~has_table)))
            reason = f"sex {sex} has too few deaths or people for a plausible table by {failed}"
            _skip(result, batch.group, reason)

    cautions = {
        **too_small(given.deaths, given.exposure),
        "borrowed_rate": (given.exposure == 0).any(axis=-1, keepdims=True),
        "wide_interval": 2 * margin[..., :1] > WIDE_INTERVAL,
        "coarse_ages": np.array(is_coarse(given.ages)),
    }
    rows = long_frame(
        [
            batch.about,
            pl.DataFrame(keys, ["method", "reference"], orient="row"),
            {"sex": SEXES},
            age_axis(table.ages),
        ],
        **table_columns(table),
        lower=np.maximum(expectancy - margin, 0.0),
        upper=np.minimum(expectancy + margin, LONGEST_LIFE - table.ages),
        reliability=np.select(list(cautions.values()), list(cautions), "reliable"),
    )
    result.add("mart.group_life_table", rows.filter(np.repeat(usable, table.ages.size)))


PRODUCT = Product(
    name="group_life_table",
    tables=("mart.group_life_table", "mart.group_smr"),
    needs=(
        Need(
            "core.deaths", HISTORY_YEARS - 1, alternative="core.group_counts", columns=DEATH_COLUMNS
        ),
        Need("core.exposure", HISTORY_YEARS - 1, required=False),
        Need("core.group_counts", HISTORY_YEARS - 1, required=False),
        *group_defaults.NEEDS,
    ),
    compute=compute,
    settings=("groups",),
    lineage=lambda row: Lineage(
        without_datasets=("tipd",) if row.get("source", "tipd") != "tipd" else ()
    ),
)
