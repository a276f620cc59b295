"""The synthetic country's figures that no agency file carries, in the tidy layouts."""

from pathlib import Path

import numpy as np
import polars as pl

from twmort.demo.country import Country
from twmort.methods.infants import INFANT_DAYS, USUAL_PATTERN
from twmort.products.frames import age_axis, long_frame
from twmort.reference.areas import NATION, TOWNSHIPS


def write(folder: Path, country: Country) -> None:
    ages = np.arange(0, 90, 5)
    people = np.add.reduceat(np.stack(list(country.population.values())), ages, axis=-1)
    axes: list[pl.DataFrame | dict[str, object]] = [
        {"year": list(country.population)},
        {"area_code": TOWNSHIPS},
        {"sex": ["male", "female"]},
        age_axis(ages),
    ]
    long_frame(axes, population=people).write_csv(folder / "township_population.csv")
    _write_infant_deaths(folder / "infant_deaths.csv", country)
    totals = [country.deaths[year].sum(axis=(0, 2)) for year in country.years]
    about = {
        "measure": "deaths",
        "year": list(country.years),
        "area_code": NATION,
        "publisher": "MOI",
    }
    long_frame([about, {"sex": ["male", "female"]}], value=totals).write_csv(
        folder / "official_figures.csv"
    )


def _write_infant_deaths(path: Path, country: Country) -> None:
    totals = [country.deaths[year][..., 0].sum(axis=0) for year in country.years]
    deaths = np.random.default_rng([country.seed, 3]).multinomial(totals, USUAL_PATTERN)
    axes: list[pl.DataFrame | dict[str, object]] = [
        {"year": list(country.years), "area_code": NATION},
        {"sex": ["male", "female"]},
        {"age_days": INFANT_DAYS, "width_days": np.diff(INFANT_DAYS, append=365)},
    ]
    long_frame(axes, deaths=deaths).write_csv(path)
