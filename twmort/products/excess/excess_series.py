"""Core rows as a monthly series for each area."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np
import polars as pl

from twmort.datasets.excess import TEMPERATURES
from twmort.methods.arrays import Flags, Floats, Ints
from twmort.methods.registration import registered
from twmort.methods.remembered import Memory
from twmort.products.counts import positions
from twmort.products.excess.excess_people import AGES, LEAD_YEARS, PEOPLE_COLUMNS, People, people_by
from twmort.products.excess.excess_period import Window, first_days, need
from twmort.products.excess.excess_weather import Weather, monthly_weather
from twmort.products.product import Inputs, Need
from twmort.reference.office_days import are_office_days
from twmort.settings.excess import Excess

EVENTS = "core.monthly_events"
EVENT_COLUMNS = ("year", "month", "area_code", "basis", "deaths", "coverage")
MONTH_NUMBER = 12 * pl.col("year").cast(pl.Int32) + pl.col("month") - 1

Members = Mapping[str, Sequence[str]]

# The tables behind a series, and the years before its first that it reads of each.
_LEADS = {
    EVENTS: 0,
    "core.older_population": 1,
    "core.population": LEAD_YEARS,
    "core.weather": 1,
    "core.epidemic_deaths": 0,
}
_COLUMNS = {
    EVENTS: EVENT_COLUMNS,
    "core.population": PEOPLE_COLUMNS,
    "core.weather": ("year", "date", "station", *TEMPERATURES, "weight"),
    "core.epidemic_deaths": ("year", "month", "area_code", "covid_deaths", "is_lumped"),
}


@dataclass(frozen=True)
class Series:
    """One area's inputs for each of `months`, which are whole years. NaN is missing.

    `notes` marks the months that rest on a stand-in under any model. `fits` is a place to keep
    those of the settings' own baseline, by model.
    """

    area: str
    months: Ints
    deaths: Floats
    basis: str
    partial: Flags
    population: Floats
    older: Floats
    older_is_estimated: Flags
    people: People
    covid_deaths: Floats
    notes: dict[str, Flags]
    weather: Weather
    memory: Memory
    fits: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def days(self) -> Floats:
        return days_in(self.months)

    @property
    def time(self) -> Floats:
        return (self.months + 0.5) / 12

    @cached_property
    def office(self) -> Floats:
        """The days' worth of deaths that each month's office days register, over its days."""
        return (
            np.concatenate([registered_days(int(y)) for y in self.months[::12] // 12]) / self.days
        )


def needs(epidemic: bool = False) -> tuple[Need, ...]:
    return tuple(
        need(table, lead, table == EVENTS, epidemic, _COLUMNS.get(table))
        for table, lead in _LEADS.items()
    )


def baseline_fits(inputs: Inputs) -> Memory:
    """Each year after a baseline has a longer series, but the same fit."""
    return inputs.stage("baseline fits", (), Memory)


def days_in(months: Ints) -> Floats:
    return np.asarray(first_days(months + 1) - first_days(months), float)


def latest_month(inputs: Inputs) -> int | None:
    """The last month with deaths."""
    latest: int | None = (
        inputs.tables[EVENTS].drop_nulls("deaths").select(MONTH_NUMBER.max()).item()
    )
    return latest


# How well a basis serves, from the months that it has, and which of all months are the baseline's.
Merit = Callable[[Flags, Flags], tuple[int, int]]


def _more_of_the_baseline(held: Flags, baseline: Flags) -> tuple[int, int]:
    return int(held[baseline].sum()), int(held.any())


def area_series(
    inputs: Inputs,
    window: Window,
    years: range,
    groups: Members,
    merit: Merit = _more_of_the_baseline,
) -> list[Series]:
    """For each area with monthly deaths, and each group that has them for all its members."""
    # The baseline's own years all have one set of series.
    return inputs.stage(
        "monthly series",
        (window, years, tuple(groups), merit),
        lambda: _area_series(inputs, window, years, groups, merit),
    )


def _area_series(
    inputs: Inputs, window: Window, years: range, groups: Members, merit: Merit
) -> list[Series]:
    tables = {
        table: inputs.tables[table].filter(pl.col("year").is_between(years[0] - lead, years[-1]))
        for table, lead in _LEADS.items()
    }
    excess = inputs.settings.excess
    months = np.arange(12 * years[0], 12 * years[-1] + 12)
    events = tables[EVENTS].drop_nulls("deaths")
    codes = sorted(events["area_code"].unique())
    members: dict[str, Sequence[str]] = {code: [code] for code in codes}
    members |= {n: each for n, each in groups.items() if set(each) <= set(codes)}

    if not members:
        return []

    by_basis = {
        basis: by_area(
            events.filter(basis=basis).with_columns(partial=pl.col("coverage") == "partial"),
            ("deaths", "partial"),
            members,
            months,
        )
        for basis in ([excess.basis] if excess.basis else ["registration", "occurrence"])
    }
    # From the December before, which the first mid-year needs.
    longer = np.arange(months[0] - 1, months[-1] + 1)
    sizes = by_area(
        tables["core.older_population"], ("population", "population_65_plus"), members, longer
    )
    covid = by_area(tables["core.epidemic_deaths"], ("covid_deaths", "is_lumped"), members, months)
    year_ends = people_by(tables["core.population"], "area_code", members, years)
    weather = monthly_weather(tables["core.weather"], months, window, excess)
    series = []
    for area in members:
        # One basis throughout. Of two that serve as well, registration is the sooner known.
        held = {b: np.isfinite(each[area][0]) for b, each in by_basis.items()}
        basis = max(held, key=lambda b: merit(held[b], window.holds(months)))
        (deaths, partial), (population, older) = by_basis[basis][area], sizes[area]
        opening = np.repeat(year_ends[area].totals()[:-1], 12)
        counted = population[1:] > 0
        notes = {
            "covid_deaths_in_lumps": covid[area][1] > 0,
            "opening_population": ~counted & np.isfinite(opening),
        }
        series.append(
            Series(
                area,
                months,
                deaths,
                basis,
                partial > 0,
                np.where(counted, population[1:], opening),
                *_older(older, year_ends[area], excess),
                year_ends[area],
                covid[area][0],
                notes,
                weather,
                baseline_fits(inputs),
            )
        )
    return series


def by_area(
    rows: pl.DataFrame, columns: Sequence[str], members: Members, months: Ints
) -> dict[str, Floats]:
    """Columns by month. A group without rows of its own is the sum of its members."""
    codes = sorted({code for each in members.values() for code in each})
    rows = rows.filter(pl.col("area_code").is_in(codes), MONTH_NUMBER.is_between(*months[[0, -1]]))
    values = np.full((len(codes), len(columns), len(months)), np.nan)
    month = rows.select(MONTH_NUMBER).to_series().to_numpy() - months[0]
    values[positions(rows["area_code"], codes), :, month] = rows.select(
        pl.col(columns).cast(pl.Float64)
    ).to_numpy()
    return {
        name: values[[codes.index(code) for code in each]].sum(axis=0)
        for name, each in members.items()
    }


def _older(monthly: Floats, year_ends: People, excess: Excess) -> tuple[Floats, Flags]:
    """Those aged 65 and over, from counts that start with a December, and where June stands in.

    Mid-year is the mean of two year-ends. June stands in only for want of the first of them: in a
    year that is still running, the second would later move the figures.
    """
    june, exact = monthly[6::12], np.zeros(len(monthly) - 1, bool)
    if excess.older_population != "mid_year":
        return monthly[1:] if excess.older_population == "monthly" else np.repeat(june, 12), exact
    by_age = year_ends.between(65, len(AGES)).totals()
    ends = np.where(np.isnan(monthly[::12]), by_age, monthly[::12])
    no_start = np.isnan(ends[:-1])
    mid_year = np.where(no_start, june, (ends[:-1] + ends[1:]) / 2)
    return np.repeat(mid_year, 12), np.repeat(no_start, 12)


@cache
def registered_days(year: int) -> Floats:
    """By month: how many days' deaths the offices register in it."""
    days = np.arange(f"{year - 1}-10-01", f"{year + 1}-01-01", dtype="datetime64[D]")
    done = registered(np.array(are_office_days(days.tolist())))
    month = days.astype("datetime64[M]").astype(int) - 12 * (year - 1970)
    return np.bincount(month[month >= 0], done[month >= 0]).astype(float)
