"""Earlier years for the synthetic nation alone, so that it has a past to forecast from."""

from pathlib import Path

import numpy as np
import polars as pl

from twmort.demo.country import YEARLY_FALL, Country, cause_shares
from twmort.methods.ages import abridged_ages
from twmort.products.frames import age_axis, long_frame
from twmort.reference.areas import NATION
from twmort.reference.causes import cause_codes

YEARS = 12
_GROWTH = 0.005


def write(folder: Path, country: Country) -> None:
    random, first = np.random.default_rng([country.seed, 11]), country.years[0]
    years, groups = np.arange(first - YEARS, first), abridged_ages(100)
    people = country.population[first - 1]
    hazard = (people * country.hazard[first]).sum(axis=0) / np.maximum(people.sum(axis=0), 1)
    at_start = people.sum(axis=0) * np.exp(_GROWTH * (years - first))[:, None, None]
    level = np.cumsum(random.normal(YEARLY_FALL, 0.012, YEARS))[::-1, None, None]
    deaths = random.poisson(at_start * hazard * np.exp(level))

    def table(years: np.ndarray, *more: dict[str, object], **values: np.ndarray) -> pl.DataFrame:
        axes: list[dict[str, object]] = [
            {"year": years, "area_code": NATION},
            *more,
            {"sex": ["male", "female"]},
        ]
        grouped = {name: np.add.reduceat(each, groups, axis=-1) for name, each in values.items()}
        return long_frame([*axes, age_axis(groups)], **grouped)

    table(years - 1, population=at_start.astype(int)).write_csv(folder / "earlier_population.csv")
    table(years, deaths=deaths).write_csv(folder / "earlier_deaths.csv")
    by_cause = [
        table(
            np.array([year]),
            {"cause": list(cause_codes(year).values())},
            deaths=np.moveaxis(
                random.multinomial(random.binomial(each, 0.99), cause_shares(year)), -1, 0
            ),
        )
        for year, each in zip(years.tolist(), deaths, strict=True)
    ]
    pl.concat(by_cause).write_csv(folder / "earlier_causes.csv")
