"""The synthetic country's weather, epidemic, hospitals and weeks, and some invented neighbours."""

from pathlib import Path

import numpy as np
import polars as pl

from twmort.datasets.excess import TEMPERATURES
from twmort.demo.country import Country
from twmort.demo.months import CERTIFIED, EPIDEMIC, Months, simulate_months
from twmort.products.excess.excess_series import days_in
from twmort.products.frames import age_axis, long_frame
from twmort.reference.areas import COUNTIES, NATION

_WEEKLY_AGES = np.array([0, 15, 65, 75, 85])
_NEIGHBOURS = [f"Invented country {letter}" for letter in "ABCDEFGHIJK"]


def write(folder: Path, country: Country) -> None:
    months, random = simulate_months(country), np.random.default_rng([country.seed, 5])
    calendar = long_frame([{"year": list(country.years)}, {"month": np.arange(1, 13)}])
    last_year = calendar.tail(12)

    # The second station lies further south.
    temperatures = (months.temperatures[:, None] + np.array([[0], [1.5]])).round(1)
    long_frame(
        [{"station": ["north", "south"], "weight": [0.6, 0.4]}, {"date": months.days}],
        **dict(zip(TEMPERATURES, temperatures, strict=True)),
    ).write_csv(folder / "weather.csv")

    certified = random.binomial(months.epidemic[:, -12:], CERTIFIED)
    long_frame(
        [{"area_code": [NATION, *COUNTIES]}, last_year],
        covid_deaths=np.vstack([certified.sum(axis=0), certified]),
    ).write_csv(folder / "epidemic_deaths.csv")

    days = days_in(np.arange(12 * country.years[0], 12 * country.years[-1] + 12))
    # Hospitals empty at Lunar New Year too.
    volume = np.exp(random.normal(0, 0.02, len(days))) * np.where(days < 30, 0.88, 1)
    volume[-12:] *= 1 - 1.5 * EPIDEMIC
    calendar.with_columns(
        area_code=pl.lit(NATION),
        inpatient_cases=(9000 * days * volume).astype(int),
        normal_cases=(9000 * days).astype(int),
    ).write_csv(folder / "inpatient_volume.csv")

    _weeks(country, months, random).write_csv(folder / "weekly_deaths.csv")

    first = pl.date("year", "month", 1)
    periods = last_year.select(start_date=first, end_date=first.dt.month_end())
    people = random.integers(2, 80, (len(_NEIGHBOURS), 1)) * 1_000_000
    expected = (people * 0.009 * days[-12:] / 365).round()
    severity = random.uniform(0, 4, people.shape)
    long_frame(
        [{"country": _NEIGHBOURS}, periods],
        population=people,
        observed=random.poisson(expected * (1 + severity * EPIDEMIC)),
        expected=expected,
    ).write_csv(folder / "other_countries.csv")


def _weeks(country: Country, months: Months, random: np.random.Generator) -> pl.DataFrame:
    """By occurrence, so with the seasons and the epidemic but no office days."""
    day = pl.col("day").dt
    thursdays = pl.DataFrame({"day": months.days}).filter(day.weekday() == 4)
    weeks = thursdays.select(year=day.year(), week=day.week(), area_code=pl.lit(NATION))
    year, month, ordinal = (
        thursdays.select(year=day.year(), month=day.month(), ordinal=day.ordinal_day()).to_numpy().T
    )
    nation = np.stack([deaths.sum(axis=0) for deaths in country.deaths.values()])
    yearly = np.add.reduceat(nation, _WEEKLY_AGES, axis=-1)[year - country.years[0]]
    season = 1 + 0.09 * np.cos(2 * np.pi * (ordinal - 35) / 365.25)
    share = season * (1 + EPIDEMIC[month - 1] * (year == country.years[-1])) * 7 / 365.25
    return long_frame(
        [weeks, {"sex": ["male", "female"]}, age_axis(_WEEKLY_AGES)],
        deaths=random.poisson(yearly * share[:, None, None]),
    )
