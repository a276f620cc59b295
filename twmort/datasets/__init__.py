"""The tidy datasets that readers produce."""

import polars as pl

from twmort.datasets import economy, excess
from twmort.datasets.dataset import Dataset

_AREA_YEAR = ("year", "area_code")
_AREA_MONTH = ("year", "month", "area_code")
_SEX_AGE = ("sex", "age", "age_width")

DEATHS_BY_CAUSE = Dataset(
    "deaths_by_cause",
    (*_AREA_YEAR, *_SEX_AGE, "cause"),
    ("deaths",),
    (*_AREA_YEAR, "listing"),
    "occurrence",
)
DEATHS = Dataset(
    "deaths", (*_AREA_YEAR, *_SEX_AGE), ("deaths",), (*_AREA_YEAR, "basis"), "occurrence"
)
POPULATION = Dataset("population", (*_AREA_MONTH, *_SEX_AGE), ("population",), _AREA_MONTH)
MONTHLY_EVENTS = Dataset(
    "monthly_events", _AREA_MONTH, ("births", "deaths"), (*_AREA_MONTH, "basis"), "registration"
)
BIRTHS = Dataset("births", (*_AREA_YEAR, "sex"), ("births",), (*_AREA_YEAR, "basis"), "occurrence")
OLDER_POPULATION = Dataset(
    "older_population", _AREA_MONTH, ("population", "population_65_plus"), _AREA_MONTH
)
CODE_BOOK = Dataset(
    "code_book",
    ("field", "year", "code"),
    ("label", "meaning", "agrees"),
    ("field",),
    by_area=False,
)
# Here age is in days, and the open group ends with the first year.
INFANT_DEATHS = Dataset(
    "infant_deaths",
    (*_AREA_YEAR, *_SEX_AGE),
    ("deaths",),
    _AREA_YEAR,
    tidy_names={"age": "age_days", "age_width": "width_days"},
)
CENSUS_POPULATION = Dataset(
    "census_population",
    (*_AREA_YEAR, *_SEX_AGE),
    ("population",),
    _AREA_YEAR,
    tidy_names={"population": "census_population"},
)
_FIGURE = ("measure", *_AREA_YEAR, "sex", "cause", "method", "publisher")
OFFICIAL_FIGURES = Dataset(
    "official_figures", (*_FIGURE, "age"), ("value",), _FIGURE, by_area=False
)

# `measure` is death_rate, deaths, exposure or life_expectancy. `country` is the database's code.
HMD = Dataset(
    "hmd",
    ("country", "measure", "year", "sex", "age", "age_width"),
    ("value",),
    ("country", "measure"),
    by_area=False,
)
# Shares of an area's residents, such as `masters_degree` and `indigenous`.
COVARIATES = Dataset(
    "covariates", (*_AREA_YEAR, "covariate"), ("share",), (*_AREA_YEAR, "covariate"), by_area=False
)
# Those in the indigenous register at a period's start, by their age then, and those gone by its end.
TIPD = Dataset(
    "tipd",
    ("period_start", "period_end", "population_group", *_SEX_AGE),
    ("population", "leavers", "unknown_code"),
    ("period_start", "period_end"),
    by_area=False,
)

BOUNDARIES = Dataset(
    "boundaries",
    ("area_code",),
    ("boundary",),
    ("area_code",),
    by_area=False,
    types={"boundary": pl.String},
)

DATASETS = {
    dataset.name: dataset
    for dataset in (
        DEATHS_BY_CAUSE,
        DEATHS,
        POPULATION,
        MONTHLY_EVENTS,
        BIRTHS,
        OLDER_POPULATION,
        INFANT_DEATHS,
        CENSUS_POPULATION,
        OFFICIAL_FIGURES,
        HMD,
        COVARIATES,
        TIPD,
        CODE_BOOK,
        *economy.DATASETS,
        *excess.DATASETS,
        BOUNDARIES,
    )
}
