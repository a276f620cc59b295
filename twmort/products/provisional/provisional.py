"""Provisional life expectancy and standardised rates, and the deaths by age that they rest on."""

import polars as pl

from twmort.methods.borrowing import GROUPS
from twmort.products.counts import SEXES, with_both_sexes
from twmort.products.excess.excess_period import first_day
from twmort.products.excess.excess_series import EVENT_COLUMNS, EVENTS
from twmort.products.frames import age_axis, long_frame
from twmort.products.product import Inputs, Need, Product, Result
from twmort.products.provisional.estimates import estimates
from twmort.products.provisional.figures import figures
from twmort.products.provisional.months import Months
from twmort.products.yearly_counts import DEATH_COLUMNS, MAIN_AREAS, History, yearly_counts

# Earlier years would hardly move the estimate.
YEARS_BEFORE = 15


def compute(inputs: Inputs) -> Result:
    counted = [set(inputs.rows(table)["area_code"]) for table in ("core.deaths", "core.exposure")]
    if set(inputs.rows(EVENTS)["area_code"]) <= set.intersection(*counted):
        return Result()
    history = history_of(inputs, inputs.year)
    months = Months(inputs, {year: exposure for year, (_, exposure) in history.items()})
    found, skipped = estimates(history, months, inputs.year)
    result = Result(skipped=skipped)
    for each in found:
        rows = figures(each).with_columns(
            year=inputs.year,
            first_month=first_day(each.last_month - 11),
            last_month=first_day(each.last_month),
            base_year=each.base_year,
            source=pl.lit(each.source),
        )
        if len(rows) < len(SEXES):
            result.skipped.append((each.area, "its deaths give no believable life expectancy"))
            continue
        result.add("mart.provisional", rows)
        by_age = long_frame(
            [rows.drop("deaths", "exposure"), age_axis(each.grid)],
            deaths=with_both_sexes(each.deaths),
            exposure=with_both_sexes(each.exposure),
        )
        result.add("mart.provisional_deaths", by_age)
    return result


def history_of(inputs: Inputs, last_year: int) -> History:
    return yearly_counts(inputs, range(last_year - YEARS_BEFORE, last_year + 1), GROUPS, MAIN_AREAS)


PRODUCT = Product(
    name="provisional",
    tables=("mart.provisional", "mart.provisional_deaths"),
    needs=(
        Need(EVENTS, 1, areas=MAIN_AREAS, columns=EVENT_COLUMNS),
        Need(
            "core.deaths",
            YEARS_BEFORE,
            False,
            areas=MAIN_AREAS,
            columns=DEATH_COLUMNS,
            register_first=True,
        ),
        Need("core.exposure", YEARS_BEFORE, False, areas=MAIN_AREAS),
        Need("core.population", 2, False, areas=MAIN_AREAS),
    ),
    compute=compute,
)
