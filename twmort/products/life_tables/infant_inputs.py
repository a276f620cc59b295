"""Births and the split of infant deaths for a three-year window, from the best source at hand."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl

from twmort.methods.arrays import Floats, ratio
from twmort.methods.borrowing import ENOUGH_DEATHS
from twmort.methods.decennial import PERIOD_YEARS
from twmort.methods.infants import (
    INFANT_DAYS,
    USUAL_PATTERN,
    InfantTable,
    infant_denominators,
    infant_shares,
    infant_table,
)
from twmort.products.counts import Counts, from_rows, with_both_sexes
from twmort.products.product import Inputs
from twmort.reference.areas import NATION


@dataclass(frozen=True)
class Infants:
    """By sex (SEXES). `intervals` is how many of the eight the delivered deaths tell apart."""

    table: InfantTable
    deaths: Floats
    intervals: int
    notes: set[str]

    def with_total(self, total: Floats) -> "Infants":
        """The table of so many deaths, by sex. `deaths` stay as observed.

        Where they are few, or an interval has none, the usual pattern counts for ten more.
        """
        sparse = (self.deaths.sum(axis=-1) < ENOUGH_DEATHS) | (self.deaths == 0).any(axis=-1)
        split = self.deaths + ENOUGH_DEATHS * sparse[:, None] * USUAL_PATTERN
        died = np.nan_to_num(total)[:, None] * split / split.sum(axis=-1, keepdims=True)
        return replace(self, table=_table(died, self.table.denominators))


class InfantInputs:
    def __init__(self, inputs: Inputs) -> None:
        years = range(inputs.year - PERIOD_YEARS + 1, inputs.year + 1)
        self._splits = [inputs.stage("infant deaths", y, partial(_split, inputs, y)) for y in years]
        self._monthly = _complete(
            inputs.tables["core.monthly_events"], 12 * (PERIOD_YEARS + 1), "month"
        )
        by_sex = inputs.tables["core.births"].filter(pl.col("sex") != "both")
        self._yearly = _complete(by_sex, 2 * (PERIOD_YEARS + 1), "sex")

    def of(self, area: str, deaths: Floats, population: Floats) -> Infants:
        """`deaths` under one in the window and the `population` under one, each for the two sexes."""
        notes: set[str] = set()
        shares, intervals = self._shares(area, notes)
        by_interval = with_both_sexes(deaths[:, None] * shares)
        at_risk = self._denominators(area, population, notes)
        if at_risk is None:
            # Births are those still alive at the end of a year, and those who have died by then.
            notes.add("births_from_population")
            at_risk = np.repeat(
                (PERIOD_YEARS * population + 0.85 * deaths)[:, None], INFANT_DAYS.size, axis=1
            )
        return Infants(_table(by_interval, with_both_sexes(at_risk)), by_interval, intervals, notes)

    def _shares(self, area: str, notes: set[str]) -> tuple[Floats, int]:
        """The finest split for the area or else the nation, from the years that have one."""
        days, split, borrowed = INFANT_DAYS[:1], np.zeros((2, 1)), False
        for source in (area, NATION):
            held = [year.take([source]) for year in self._splits if source in year]
            finest = max((year.bounds[0] for year in held), key=np.count_nonzero, default=None)
            if finest is not None and finest.sum() > days.size:
                days, borrowed = INFANT_DAYS[finest], source != area
                split = np.sum(
                    [year.on_grid(days, 0) for year in held if year.bounds[0][finest].all()], axis=0
                )
        if days.size < INFANT_DAYS.size:
            notes.add(f"infant_deaths_in_{days.size}_of_8_intervals")
        if borrowed:
            notes.add("national_infant_split")
        return infant_shares(split, days), days.size

    def _denominators(self, area: str, population: Floats, notes: set[str]) -> Floats | None:
        """Yearly births by sex give the level, and monthly ones the course within each year."""
        monthly, yearly = self._monthly.get(area), self._yearly.get(area)
        if yearly is None and monthly is None:
            return None
        course = np.ones((PERIOD_YEARS + 1, 12)) if monthly is None else monthly[0]
        if yearly is None:
            notes.add("births_by_sex_from_population")
            totals = ratio(population, population.sum(), empty=0.5)[:, None] * course.sum(axis=1)
        else:
            totals = yearly[0].T[::-1]
        if monthly is None:
            notes.add("yearly_births")
        if "registration" in (each[1] for each in (monthly, yearly) if each):
            notes.add("registered_births")
        births = totals[..., None] * ratio(course, course.sum(axis=1, keepdims=True), empty=1 / 12)
        return infant_denominators(births.reshape(2, -1))


def _table(deaths: Floats, births: Floats) -> InfantTable:
    """Missing, where no sex's births can have had its deaths."""
    try:
        return infant_table(deaths, births)
    except ValueError:
        return infant_table(deaths * np.nan, births)


def _split(inputs: Inputs, year: int) -> Counts:
    return from_rows(inputs.rows("core.infant_deaths", year), "deaths", INFANT_DAYS)


def _complete(rows: pl.DataFrame, size: int, within_year: str) -> dict[str, tuple[Floats, str]]:
    """Each area's births by year and `within_year` with their basis: by occurrence, if that is complete."""
    found = {}
    ordered = rows.drop_nulls("births").sort("year", within_year)
    for (area, basis), series in sorted(
        ordered.partition_by("area_code", "basis", as_dict=True).items(), reverse=True
    ):
        if series.height == size:
            found[area] = series["births"].to_numpy().reshape(PERIOD_YEARS + 1, -1), basis
    return found
