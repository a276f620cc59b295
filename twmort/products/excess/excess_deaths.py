"""Monthly excess deaths under every model that needs no inpatient volume."""

from dataclasses import replace

import numpy as np

from twmort.products.excess import excess_models, excess_series
from twmort.products.excess.excess_models import DEFAULT, Fit
from twmort.products.excess.excess_period import Window, named_periods, years_spanned
from twmort.products.excess.excess_rows import (
    Columns,
    Rows,
    add_model,
    baseline_columns,
    labels,
    period_rows,
    running_periods,
)
from twmort.products.excess.excess_series import Series
from twmort.products.excess.excess_weather import threshold_position
from twmort.products.product import Inputs, Lineage, Product, Result
from twmort.reference.areas import NATION
from twmort.settings.excess import FEWEST_MONTHS, Excess, month_text

EPIDEMIC_PREFIX = "mohw_epidemic"
TABLES = ("mart.excess_deaths", "mart.excess_totals", "mart.excess_coefficient")

_SHORTEST_COMPARED = 3
_WEATHER_ALONE = Lineage(
    without_datasets=("monthly_events", "older_population", "population", "epidemic_deaths")
)


def compute(inputs: Inputs) -> Result:
    excess, year = inputs.settings.excess, inputs.year
    latest = excess_series.latest_month(inputs)
    if latest is None or inputs.rows(excess_series.EVENTS)["deaths"].is_null().all():
        return Result(skipped=[(None, "no monthly deaths")])
    window, rows = Window.of(excess, year, latest), Rows()
    all_series = excess_series.area_series(
        inputs, window, years_spanned(excess, window, year), inputs.settings.all_groups
    )
    skipped: list[tuple[str | None, str]] = []
    for series in all_series:
        models = excess_models.models_for(series, window, year)
        for name in models.keys() - series.fits.keys():
            series.fits[name] = models[name](series, window, excess)
        fits = {name: series.fits[name] for name in models if series.fits[name]}
        for name, fit in fits.items():
            add_model(rows, series, name, fit, window, excess, year)
        skipped += [(series.area, why) for why in _lacking(series, fits, window, excess, year)]
        if series.area == NATION:
            for each in _sensitivity(series, fits, window, excess, year):
                rows.add("mart.excess_sensitivity", each)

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
    first_held, last_held = series.months[np.isfinite(series.deaths)][[0, -1]].tolist()
    asked = [*running_periods(year, window, excess), *named_periods(excess, year)]
    reasons += [
        f"the deaths start in {month_text(first_held)}, so there are no totals from {month_text(first)}"
        for first in sorted({first for first, _ in asked if first < first_held})
    ]
    if (own & ~wanted & (series.months < last_held)).any():
        reasons.append("some months have no deaths, so there are no totals over them")
    return reasons


def _sensitivity(
    series: Series, fits: dict[str, Fit], window: Window, excess: Excess, year: int
) -> list[Columns]:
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
    found: dict[tuple[object, ...], Columns] = {}
    for name, fit in [*fits.items(), *others]:
        if (
            fit
            and (key := (name, *baseline_columns(series.months, fit.fitted).values())) not in found
        ):
            found[key] = period_rows(series, name, fit, window, periods)
            if found[key]:
                found[key]["is_default"] = fit is fits.get(DEFAULT)
    return list(found.values())


def _weather_rows(series: Series, excess: Excess, year: int) -> Columns:
    weather = series.weather
    at = (series.months // 12 == year) & weather.known
    return {
        "year": year,
        "month": series.months[at] % 12 + 1,
        "area_code": NATION,
        "mean_temperature": weather.basic[0, at],
        "cold_days": weather.basic[1, at],
        "hot_days": weather.basic[2, at],
        "wide_range_days": weather.wide_range[threshold_position(excess.range_threshold), at],
        "stations": [",".join(np.compress(on, weather.stations)) for on in weather.present.T[at]],
        "estimated_inputs": labels(weather.notes, np.eye(len(at), dtype=bool)[at], []),
    }


PRODUCT = Product(
    name="excess_deaths",
    tables=(*TABLES, "mart.excess_sensitivity", "mart.excess_weather"),
    needs=excess_series.needs(),
    compute=compute,
    settings=("groups", "excess"),
    lineage=lambda row: _WEATHER_ALONE if "stations" in row else Lineage(),
    owns=lambda row: not row.get("model", "").startswith(EPIDEMIC_PREFIX),
)
