"""The synthetic country's figures that no agency file carries, in the tidy layouts."""

from pathlib import Path

import numpy as np
import polars as pl

from twmort.demo.country import Country
from twmort.products.frames import age_axis, long_frame
from twmort.reference.areas import TOWNSHIPS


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
