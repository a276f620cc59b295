"""The forecasting models on other countries, to show that the default is not fitted to Taiwan alone."""

from functools import partial

import numpy as np
import polars as pl

from twmort.methods.ages import regroup
from twmort.methods.arrays import Floats, Ints
from twmort.methods.experience import Experience, experience
from twmort.methods.index_forecast import CannotForecast
from twmort.methods.rate_tables import table_from_rates
from twmort.products.counts import SEXES, positions, with_both_sexes
from twmort.products.forecasts.forecast_models import DEFAULT
from twmort.products.forecasts.forecast_series import AGES, since_first_year
from twmort.products.forecasts.forecast_study import base_years, rolling_scores, summarised
from twmort.products.forecasts.series import Series, Source
from twmort.products.product import Inputs, Need, Product, Result
from twmort.reference.hmd_countries import PARTS
from twmort.settings.forecast import Forecast

MODELS = (DEFAULT, "e0_trend", "lee_carter", "li_lee", "lee_carter_svd", "lee_miller", "naive")
# The default was chosen on Taiwan and these. Any other country is a fair test.
CHOSEN_ON = ("AUS", "CHE", "ESP", "GBR_NP", "JPN", "SWE")
POPULATION = 10_000_000
# The errors scored are the central forecasts', and coverage is pooled over many of them.
DRAWS = 200
# Each table, with whether its base years are the recent ones, and their step: neighbours' errors are much alike.
TABLES = {
    "mart.forecast_country_study": (False, 3),
    "mart.forecast_recent_country_study": (True, 2),
}

_SINGLE_AGES = np.arange(101)
_HOME = "TWN"


def compute(inputs: Inputs) -> Result:
    result, settings = Result(), inputs.settings.forecast.model_copy(update={"draws": DRAWS})
    rows = inputs.tables["core.hmd"].filter(
        ~pl.col("country").is_in([_HOME, *PARTS]),
        pl.col("sex") != "both",
        pl.col("age") <= _SINGLE_AGES[-1],
        measure="death_rate",
    )
    if rows.is_empty():
        result.skipped.append((None, "it needs another country's death rates"))
    for (country,), own in sorted(rows.partition_by("country", as_dict=True).items()):
        years, counts = _counts(own)
        source = partial(_source, years, counts, settings)
        for table, (recent, step) in TABLES.items():
            bases = base_years(settings, recent)[::step]
            scores, reasons = rolling_scores(
                source, years[-1], ["male", "female"], MODELS, settings, bases
            )
            if scores:
                found = summarised(scores).with_columns(country=pl.lit(country))
                result.add(table, found.with_columns(is_held_out=country not in CHOSEN_ON))
            else:
                result.skipped.append((None, f"{country}: {reasons[-1]}"))
    return result


def _counts(rows: pl.DataFrame) -> tuple[Ints, Floats]:
    """The years, and deaths and exposure by year, sex and age in each year's life table population."""
    years, year = np.unique(rows["year"].to_numpy(), return_inverse=True)
    rates = np.full((years.size, 2, _SINGLE_AGES.size), np.nan)
    rates[year, positions(rows["sex"], ["male", "female"]), rows["age"].to_numpy()] = rows[
        "value"
    ].to_numpy()
    table = table_from_rates(rates, _SINGLE_AGES, SEXES[:2])
    scale = POPULATION / table.person_years_remaining[..., :1]
    return years, with_both_sexes(
        regroup(scale * [table.deaths, table.person_years], _SINGLE_AGES, AGES)
    )


def _source(years: Ints, counts: Floats, settings: Forecast, last_year: int) -> Source:
    def series_of(series: Series, like: Experience | None) -> Experience:
        if years[0] > last_year:
            raise CannotForecast("its rates start later")
        deaths, exposure = counts[:, years <= last_year, list(SEXES).index(series.sex)]
        return experience(
            deaths,
            exposure,
            years[years <= last_year],
            AGES,
            series.sex,
            settings.excluded(series.cause),
        )

    return series_of


PRODUCT = Product(
    name="forecast_country_study",
    tables=tuple(TABLES),
    needs=(Need("core.hmd", also=since_first_year),),
    compute=compute,
    settings=("forecast",),
    is_study=True,
)
