"""The counts behind a decennial table: three years of deaths, and the middle year's population."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from twmort.methods import common_ages, regroup, ungroup_deaths, ungroup_population
from twmort.methods.annual import OPEN_AGE
from twmort.methods.arrays import Floats, Ints
from twmort.methods.borrowing import (
    SINGLE,
)
from twmort.methods.decennial import (
    AGES,
    PERIOD_YEARS,
)
from twmort.products.counts import Counts, from_rows, with_both_sexes
from twmort.products.life_tables.infant_inputs import InfantInputs, Infants
from twmort.products.pooling import deaths_source
from twmort.products.product import Inputs, Result
from twmort.products.register_deaths import UNSCALED, register_deaths
from twmort.products.yearly_counts import MAIN_AREAS


@dataclass(frozen=True)
class Window:
    """One area's counts on the finest grids that it has, and how to describe them."""

    area: str
    deaths: Floats
    death_ages: Ints
    population: Floats
    population_ages: Ints
    infants: Infants
    notes: frozenset[str]
    source: str


@dataclass(frozen=True)
class SingleAges:
    """By area, SEXES and age. `deaths` and `people` are NaN within the delivered open group.

    `died` and `lived` are the window's deaths and person-years closed at 85: a few centenarians
    would swamp the standard error, and the table does not use them.
    """

    deaths: Floats
    people: Floats
    died: Floats
    lived: Floats


def windows_of(inputs: Inputs, result: Result) -> Iterator[Window]:
    areas, middle = MAIN_AREAS, inputs.year - 1

    def rows(table: str, year: int) -> pl.DataFrame:
        return inputs.rows(table, year).filter(pl.col("area_code").is_in(areas))

    def deaths_of(year: int) -> Counts:
        return inputs.stage(
            "deaths", year, lambda: register_deaths(rows("core.deaths", year), AGES)
        )

    years = [deaths_of(year) for year in range(middle - 1, middle + 2)]
    register = from_rows(rows("core.population", middle).filter(month=12), "population", AGES)
    census = from_rows(rows("core.census_population", middle), "population", AGES)
    infants = InfantInputs(inputs)
    for area in (area for area in areas if area in years[-1]):
        people = census if area in census else register
        if area not in people or not all(area in year for year in years):
            result.skipped.append(
                (area, "it needs three years of deaths and the middle year's closing population")
            )
            continue
        each_year = Counts.stack([year.take([area]) for year in years])
        deaths, people = each_year.summed(area), people.take([area])
        top = min(AGES[deaths.bounds[0]][-1], AGES[people.bounds[0]][-1])
        death_ages, population_ages = (AGES[c.bounds[0] & (top >= AGES)] for c in (deaths, people))
        if (
            top < OPEN_AGE
            or death_ages[1] != 1
            or top not in common_ages(death_ages, population_ages)
        ):
            result.skipped.append(
                (
                    area,
                    f"it needs infant deaths apart, and an oldest age group of {OPEN_AGE} or over",
                )
            )
            continue
        d, p = deaths.on_grid(death_ages, 0), people.on_grid(population_ages, 0)
        by_age = p if population_ages[1] == 1 else ungroup_population(p[:, :-1], population_ages)
        first_year = infants.of(area, d[:, 0], by_age[:, 0])
        marks = {
            "ungrouped_deaths": death_ages.size <= top,
            "ungrouped_population": population_ages.size <= top,
            f"ages_end_at_{top}": top < AGES[-1],
            "census_population": area in census,
        }
        notes = (
            deaths.notes[0] | people.notes[0] | first_year.notes | {m for m in marks if marks[m]}
        ) - {UNSCALED}
        yield Window(
            area,
            d,
            death_ages,
            p,
            population_ages,
            first_year,
            notes,
            deaths_source(each_year.notes),
        )


def single_ages(windows: list[Window]) -> SingleAges:
    ages, population_ages = windows[0].death_ages, windows[0].population_ages
    grouped = with_both_sexes(np.stack([w.deaths for w in windows]))
    closing = with_both_sexes(np.stack([w.population for w in windows]))
    people = ungroup_population(closing[..., :-1], population_ages)
    deaths = np.concatenate(
        [grouped[..., :1], ungroup_deaths(grouped[..., 1:-1], ages[1:], people[..., 1:])], axis=-1
    )
    counted = (
        np.concatenate([single, whole[..., -1:]], axis=-1)
        for single, whole in ((deaths, grouped), (people, closing))
    )
    died, alive = (regroup(each, np.arange(ages[-1] + 1), SINGLE) for each in counted)
    beyond = [(0, 0), (0, 0), (0, AGES[-1] - ages[-1])]
    deaths, people = (np.pad(each, beyond, constant_values=np.nan) for each in (deaths, people))
    return SingleAges(deaths, people, died, PERIOD_YEARS * alive)
