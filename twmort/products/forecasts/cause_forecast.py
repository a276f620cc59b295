"""The nation's death rates from its leading causes in the years ahead."""

import polars as pl

from twmort.products.counts import SEXES
from twmort.products.forecasts.forecast_models import SHARES
from twmort.products.forecasts.forecast_rows import TABLES, Publisher
from twmort.products.forecasts.forecast_series import by_cause, since_first_year, too_few_years
from twmort.products.forecasts.series import Series
from twmort.products.product import Inputs, Lineage, Need, Product, Result
from twmort.reference.areas import NATION
from twmort.reference.causes import ALL, OTHER
from twmort.settings import Settings
from twmort.settings.forecast import Forecast

_ALWAYS = "accidents"
_MODELS = (SHARES, "lee_carter")


def compute(inputs: Inputs) -> Result:
    if reason := too_few_years(inputs, "core.deaths_by_cause"):
        return Result(skipped=[(None, reason)])
    causes = chosen_causes(inputs.tables["core.deaths_by_cause"], inputs.settings.forecast)
    publisher = Publisher(by_cause(inputs, causes), inputs.year)
    for cause in causes:
        # A model that the settings name for this cause is its default.
        order = -1 if cause in inputs.settings.forecast.lee_carter_for else 1
        for sex in SEXES.tolist():
            publisher.add(Series(NATION, sex, cause), _MODELS[::order], _MODELS)
    return publisher.result


def chosen_causes(rows: pl.DataFrame, settings: Forecast) -> list[str]:
    """The leading causes in the nation's latest full list, or else its latest year, and those named."""
    rows = rows.filter(area_code=NATION).select("year", "cause", "deaths")
    year = rows.filter(cause=OTHER)["year"].max() or rows["year"].max()
    latest = rows.filter(pl.col("year").eq_missing(year), ~pl.col("cause").is_in([ALL, OTHER]))
    ranked = latest.group_by("cause").sum().sort(-pl.col("deaths").round(6), "cause")
    return sorted({*ranked["cause"][: settings.leading_causes], *settings.causes, _ALWAYS})


def base_years(core: dict[str, pl.DataFrame], settings: Settings) -> list[int]:
    exposed = core["core.exposure"].filter(area_code=NATION)["year"].unique().implode()
    rows = core["core.deaths_by_cause"].filter(pl.col("year").is_in(exposed), area_code=NATION)
    rows = rows.filter(pl.col("cause").is_in(chosen_causes(rows, settings.forecast)))
    return rows.group_by("cause").agg(pl.col("year").max())["year"].to_list()


PRODUCT = Product(
    name="cause_forecast",
    tables=TABLES,
    needs=(
        Need("core.deaths_by_cause", also=since_first_year, areas=(NATION,)),
        Need("core.deaths", required=False, also=since_first_year, areas=(NATION,)),
        Need("core.exposure", also=since_first_year, areas=(NATION,)),
    ),
    compute=compute,
    settings=("forecast",),
    owns=lambda row: row["cause"] != ALL,
    lineage=lambda row: (
        Lineage(any_cause=True)
        if row.get("model") == SHARES
        else Lineage(without_datasets=("deaths",))
    ),
    base_years=base_years,
)
