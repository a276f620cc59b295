"""Monthly excess deaths under every model that needs no inpatient volume."""

from dataclasses import replace

import numpy as np

from twmort.products import excess_models, excess_series
from twmort.products.excess_models import DEFAULT, Fit
from twmort.products.excess_period import Window, years_spanned
from twmort.products.excess_rows import (
    Row,
    Rows,
    add_model,
    as_rows,
    labels,
    period_rows,
    running_periods,
)
from twmort.products.excess_series import Series
from twmort.products.excess_weather import threshold_position
from twmort.products.product import Inputs, Product, Result
from twmort.reference.areas import NATION
from twmort.settings.excess import FEWEST_MONTHS, Excess, month_text

EPIDEMIC_PREFIX = "mohw_epidemic"
TABLES = ("mart.excess_deaths", "mart.excess_totals", "mart.excess_coefficient")

_SHORTEST_COMPARED = 3


def compute(inputs: Inputs) -> Result:
    excess, year = inputs.settings.excess, inputs.year
    latest = excess_series.latest_month(inputs)
    if latest is None or inputs.rows(excess_series.EVENTS)["deaths"].is_null().all():
        return Result(skipped=[(None, "no monthly deaths")])
    window, rows = Window.of(excess, year, latest), Rows()
    all_series = excess_series.area_series(inputs, window, years_spanned(excess, window, year))
    skipped: list[tuple[str | None, str]] = []
    for series in all_series:
        fits = {
            name: fit
            for name, model in excess_models.models_for(series, window, year).items()
            if (fit := model(series, window, excess))
        }
        for name, fit in fits.items():
            add_model(rows, series, name, fit, window, excess, year)
        skipped += [(series.area, why) for why in _lacking(series, fits, window, excess, year)]
        if series.area == NATION:
            rows.add("mart.excess_sensitivity", _sensitivity(series, fits, window, excess, year))

    weather = all_series[0].weather
    rows.add("mart.excess_weather", _weather_rows(all_series[0], excess, year))
    skipped += [
        (None, f"station {name} has no weight, or too little of the baseline")
        for name in weather.left_out
    ]
    if weather.stations:
        unknown = sorted(set(excess.station_weights) - set(weather.stations))
        skipped += [(None, f"station {name} has a weight but no weather") for name in unknown]
    if not weather.known[all_series[0].months // 12 == year].any():
        skipped.append((None, "no month has weather, which the mohw models need"))
    return rows.result(skipped)


def _lacking(
    series: Series, fits: dict[str, Fit], window: Window, excess: Excess, year: int
) -> list[str]:
    own = series.months // 12 == year
    wanted = own & np.isfinite(series.deaths)
    if not wanted.any():
        return [f"no monthly deaths by {series.basis}"]
    period = (
        "in the years before"
        if window.is_rolling
        else f"from {month_text(window.start())} to {month_text(window.last)}; see [excess]"
    )
    if DEFAULT not in fits:
        return [f"the baseline needs {FEWEST_MONTHS} months with deaths {period}"]
    reasons = []
    if series.weather.known[own].any():
        lacks = {
            "weather in some months": ~series.weather.known,
            f"the population aged 65 and over (excess.older_population is {excess.older_population})": np.isnan(
                series.older
            ),
        }
        reasons = [f"the mohw models lack {w}" for w, at in lacks.items() if at[wanted].any()]
        if "mohw" not in fits and not reasons:
            reasons = [f"mohw needs {FEWEST_MONTHS} months with all its variables {period}"]
    last_held = series.months[np.isfinite(series.deaths)][-1]
    if (own & ~wanted & (series.months < last_held)).any():
        reasons.append("some months have no deaths, so there are no totals over them")
    return reasons


def _sensitivity(
    series: Series, fits: dict[str, Fit], window: Window, excess: Excess, year: int
) -> list[Row]:
    """The published fits, and the same models on baselines that start in each later or earlier year."""
    periods = running_periods(year, window, excess)
    if not periods:
        return []
    starts = range(12 * -(-window.start() // 12), window.last + 2 - 12 * _SHORTEST_COMPARED, 12)
    others = [
        (name, model(series, replace(window, first=start), excess))
        for name, model in excess_models.models_for(series, window, year).items()
        for start in starts
        if name not in ("five_year_mean", "mohw_published")
    ]
    found: dict[tuple[object, ...], Row] = {}
    for name, fit in [*fits.items(), *others]:
        for row in period_rows(series, name, fit, window, periods) if fit else ():
            key = name, row["last_month"], row["baseline_first"], row["baseline_last"]
            found.setdefault(key, row | {"is_default": fit is fits.get(DEFAULT)})
    return list(found.values())


def _weather_rows(series: Series, excess: Excess, year: int) -> list[Row]:
    weather = series.weather
    at = (series.months // 12 == year) & weather.known
    rows = as_rows(
        month=series.months[at] % 12 + 1,
        mean_temperature=weather.basic[0, at],
        cold_days=weather.basic[1, at],
        hot_days=weather.basic[2, at],
        wide_range_days=weather.wide_range[threshold_position(excess.range_threshold), at],
        stations=[",".join(np.compress(each, weather.stations)) for each in weather.present.T[at]],
        estimated_inputs=labels(weather.notes, np.eye(len(at), dtype=bool)[at], []),
    )
    return [{"year": year, "area_code": NATION} | row for row in rows]


PRODUCT = Product(
    name="excess_deaths",
    tables=(*TABLES, "mart.excess_sensitivity", "mart.excess_weather"),
    needs=excess_series.needs(),
    compute=compute,
    settings=("groups", "excess"),
    owns=lambda row: not row.get("model", "").startswith(EPIDEMIC_PREFIX),
)
