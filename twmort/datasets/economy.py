"""Earnings, prices and employment. All are for the nation and both sexes."""

import polars as pl

from twmort.datasets.dataset import Dataset, Label, Source, Wording
from twmort.datasets.precedence import AGENCY_FIRST, EARLIER_FILE, LATER_DELIVERY, Precedence
from twmort.datasets.tidy import Tidy

_YEAR, _YEAR_AGE = ("year",), ("year", "age", "age_width")
_TIDY = Tidy(reader="national")
_PRECEDENCE = Precedence((LATER_DELIVERY, AGENCY_FIRST, EARLIER_FILE))
_WORDING = Wording(scope="{year}")
# These are needed only as far as the causes of death reach, which come later, so none is ever late.
_NEVER_DUE = Source()

EARNINGS = Dataset(
    "earnings",
    Label("Earnings", "薪資"),
    keys=_YEAR_AGE,
    values=("annual_earnings",),
    scope=("year", "by_age"),
    about=(
        "NT dollars a year, at that year's prices. A row without an age is the mean over all ages, "
        "and is delivered and replaced apart from those `by_age`."
    ),
    types={"by_age": pl.Boolean},
    tidy=Tidy(
        reader="national",
        defaults={"age": None, "age_width": None},
        finish=lambda rows: rows.with_columns(by_age=pl.col("age").is_not_null()),
    ),
    precedence=_PRECEDENCE,
    wording=_WORDING,
    tables=("earnings_by_age", "mean_earnings"),
)
PRICES = Dataset(
    "prices",
    Label("Prices", "物價指數"),
    keys=_YEAR,
    values=("price_index",),
    scope=_YEAR,
    about="The consumer price index, on any base.",
    sources={"dgbas_prices": _NEVER_DUE},
    tidy=Tidy(reader="national", aliases={"cpi": "price_index"}),
    precedence=_PRECEDENCE,
    wording=_WORDING,
)
EMPLOYED = Dataset(
    "employed",
    Label("The employed", "就業人數"),
    keys=_YEAR_AGE,
    values=("employed",),
    scope=_YEAR,
    about="Persons, as the year's average.",
    sources={"dgbas_employed": _NEVER_DUE},
    tidy=_TIDY,
    precedence=_PRECEDENCE,
    wording=_WORDING,
)
PARTICIPATION_RATES = Dataset(
    "participation_rates",
    Label("Participation rates", "勞動力參與率"),
    keys=_YEAR_AGE,
    values=("participation_rate",),
    scope=_YEAR,
    about="The labour force over the population, from 0 to 1.",
    sources={"dgbas_participation": _NEVER_DUE},
    tidy=_TIDY,
    precedence=_PRECEDENCE,
    wording=_WORDING,
)
EMPLOYMENT_RATES = Dataset(
    "employment_rates",
    Label("Employment rates", "就業率"),
    keys=_YEAR_AGE,
    values=("employment_rate",),
    scope=_YEAR,
    about="The employed over the labour force, from 0.4 to 1.",
    sources={"dgbas_unemployment": _NEVER_DUE},
    tidy=_TIDY,
    precedence=_PRECEDENCE,
    wording=_WORDING,
)
