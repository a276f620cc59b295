"""The default forecast of life expectancy, continued through the provisional years."""

from dataclasses import replace

import polars as pl

from twmort.products.counts import Counts, Notes, from_rows
from twmort.products.excess.excess_series import EVENTS
from twmort.products.forecasts.forecast_rows import EXPECTANCY, Publisher
from twmort.products.forecasts.forecast_series import AGES, Histories, all_causes, since_first_year
from twmort.products.life_tables.life_table import LONGEST_LIFE
from twmort.products.product import Inputs, Need, Product, Result
from twmort.products.provisional.estimates import PROVISIONAL
from twmort.products.yearly_counts import DEATH_COLUMNS, MAIN_AREAS
from twmort.settings import Settings

TABLE = "mart.provisional_forecast"
# The provisional years that can lie between the last final one and the base year.
_YEARS_BEFORE = 5
# A life expectancy under this many years has a like share of the error at birth.
_WHOLE_ERROR_FROM = 20
_WHOLE_YEAR = pl.col("last_month").dt.month() == 12


def compute(inputs: Inputs) -> Result:
    start = inputs.rows("mart.provisional").filter(_WHOLE_YEAR)
    if start.is_empty():
        return Result()
    publisher = Publisher(_with_provisional_years(inputs), inputs.year, brief=True)
    publisher.add_areas((), (), only=start["area_code"].to_list())
    result = Result(skipped=publisher.result.skipped)
    margins = start.select("area_code", "sex", margin=(pl.col("upper") - pl.col("lower")) / 2)
    for rows in publisher.result.tables.get(EXPECTANCY, []):
        result.add(
            TABLE,
            _widened(
                rows.filter("is_default").join(margins, ["area_code", "sex"], maintain_order="left")
            ),
        )
    return result


def _with_provisional_years(inputs: Inputs) -> Histories:
    histories = all_causes(inputs, MAIN_AREAS)
    years = dict(histories.years)
    rows = inputs.tables["mart.provisional_deaths"].filter(_WHOLE_YEAR, pl.col("sex") != "both")
    for (year,), own in rows.partition_by("year", as_dict=True).items():
        pair = [from_rows(own, name, AGES) for name in ("deaths", "exposure")]
        pair[0] = replace(
            pair[0],
            notes=[notes - {"fractional_deaths"} | Notes([PROVISIONAL]) for notes in pair[0].notes],
        )
        for side, final in enumerate(years.get(year, ())):
            others = [area for area in final.areas if area not in pair[side]]
            pair[side] = Counts.stack([final.take(others), pair[side]])
        years[year] = pair[0], pair[1]
    return replace(histories, years=dict(sorted(years.items())))


def _widened(rows: pl.DataFrame) -> pl.DataFrame:
    """By the error of the figure that it starts from."""
    value = pl.col("life_expectancy")
    margin = pl.col("margin") * (value / _WHOLE_ERROR_FROM).clip(upper_bound=1)

    def away(*limits: str) -> pl.Expr:
        return ((pl.col(*limits) - value) ** 2 + margin**2).sqrt()

    return rows.with_columns(
        (-away("lower", "shock_lower") + value).clip(0),
        (away("upper", "shock_upper") + value).clip(upper_bound=LONGEST_LIFE - pl.col("age")),
        pl.col("reliability").replace("reliable", PROVISIONAL),
    )


def _latest_years(core: dict[str, pl.DataFrame], settings: Settings) -> list[int]:
    """Each area's last with a December's deaths. One that has deaths by age gets no rows."""
    decembers = core[EVENTS].drop_nulls("deaths").filter(month=12)
    return decembers.group_by("area_code").agg(pl.col("year").max())["year"].to_list()


PRODUCT = Product(
    name="provisional_forecast",
    tables=(TABLE,),
    needs=(
        Need("mart.provisional"),
        Need("mart.provisional_deaths", _YEARS_BEFORE),
        Need(
            "core.deaths",
            required=False,
            also=since_first_year,
            areas=MAIN_AREAS,
            columns=DEATH_COLUMNS,
            register_first=True,
        ),
        Need("core.exposure", required=False, also=since_first_year, areas=MAIN_AREAS),
        Need(
            EVENTS,
            shapes_only=True,
            areas=MAIN_AREAS,
            columns=("year", "month", "area_code", "deaths"),
        ),
    ),
    compute=compute,
    settings=("forecast",),
    base_years=_latest_years,
)
