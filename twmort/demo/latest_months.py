"""The months of the year after the demo's last, which has no deaths by age yet."""

from pathlib import Path

import numpy as np

from twmort.demo.country import Country, simulate
from twmort.demo.months import simulate_months
from twmort.products.frames import long_frame
from twmort.products.yearly_counts import MAIN_AREAS


def write(folder: Path, country: Country) -> None:
    years = range(country.years[0], country.years[-1] + 2)
    months = simulate_months(simulate(country.seed, years))
    deaths = (months.deaths - months.epidemic)[:, -12:]
    long_frame(
        [{"area_code": MAIN_AREAS}, {"year": years[-1], "month": np.arange(1, 13)}],
        deaths=np.vstack([deaths.sum(axis=0), deaths]),
    ).with_columns(births=None).write_csv(folder / "latest_months.csv")
