"""The tidy datasets. All are for the nation and both sexes."""

import polars as pl

from twmort.datasets.dataset import Dataset

_YEAR, _YEAR_AGE = ("year",), ("year", "age", "age_width")

# A row without an age is the mean over all ages, and is delivered and replaced apart from the others.
EARNINGS = Dataset(
    "earnings",
    _YEAR_AGE,
    ("annual_earnings",),
    ("year", "by_age"),
    by_area=False,
    types={"by_age": pl.Boolean},
)
PRICES = Dataset("prices", _YEAR, ("price_index",), _YEAR, by_area=False)
EMPLOYED = Dataset("employed", _YEAR_AGE, ("employed",), _YEAR, by_area=False)
# The labour force over the population, and the employed over the labour force.
PARTICIPATION_RATES = Dataset(
    "participation_rates", _YEAR_AGE, ("participation_rate",), _YEAR, by_area=False
)
EMPLOYMENT_RATES = Dataset(
    "employment_rates", _YEAR_AGE, ("employment_rate",), _YEAR, by_area=False
)

DATASETS = (EARNINGS, PRICES, EMPLOYED, PARTICIPATION_RATES, EMPLOYMENT_RATES)
