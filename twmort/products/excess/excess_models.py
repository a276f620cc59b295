"""Each model of expected deaths, fitted to one area's series."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from twmort.methods import baselines, ministry_excess
from twmort.methods.arrays import Flags, Floats
from twmort.methods.baselines import Baseline
from twmort.methods.weather import anomalies
from twmort.products.excess.excess_period import Window
from twmort.products.excess.excess_series import Series
from twmort.products.excess.excess_weather import threshold_position
from twmort.reference.areas import NATION
from twmort.settings.excess import FEWEST_MONTHS, Excess

DEFAULT = "count"
CUSTOMARY_YEARS = 5
HARMONICS = 3
SEASON_TERMS = [f"{wave}_{k}" for wave in ("sine", "cosine") for k in range(1, HARMONICS + 1)]


@dataclass(frozen=True)
class Fit:
    """`fitted` marks the periods behind the baseline, and `notes` those that each stand-in touches.

    `terms` names the coefficients, where they are worth publishing. `regressors` are the columns
    of an ordinary regression.
    """

    baseline: Baseline
    fitted: Flags
    notes: dict[str, Flags] = field(default_factory=dict)
    terms: Sequence[str] = ()
    regressors: Floats | None = None
    range_threshold: float | None = None


Model = Callable[[Series, Window, Excess], Fit | None]


def count(series: Series, window: Window, excess: Excess) -> Fit | None:
    fitted = window.holds(series.months) & np.isfinite(series.deaths)
    if fitted.sum() < FEWEST_MONTHS:
        return None
    risk, notes = series.people.risk(series.time, fitted)
    terms, names = baselines.harmonics(series.time, HARMONICS), [*SEASON_TERMS]
    if series.basis == "registration":
        terms, names = np.column_stack([terms, np.log(series.office)]), [*names, "office_days"]
    stress = series.weather.stress[: 2 * excess.weather]
    weather = anomalies(stress, series.months % 12, fitted).T
    baseline, kept = baselines.count_baseline_with_weather(
        series.deaths, risk * series.days, series.time, terms, fitted, weather, series.memory
    )
    if baseline is None:
        return None
    if kept.any():
        notes |= weather_notes(series) | {"normal_weather": np.isnan(weather.sum(axis=-1))}
    names += [name for name, used in zip(("cold", "heat"), kept, strict=False) if used]
    notes |= _unfinished(series, window, fitted)
    return Fit(baseline, fitted, notes, ["intercept", "trend", *names])


def five_year_mean(series: Series, window: Window, excess: Excess) -> Fit | None:
    start = max(window.start(), window.last + 1 - 12 * CUSTOMARY_YEARS)
    fitted = replace(window, first=start).holds(series.months) & np.isfinite(series.deaths)
    baseline = baselines.month_mean(series.deaths, series.months % 12 + 1, fitted, series.memory)
    return _from_its_start(series, window, baseline, fitted)


def economist(series: Series, window: Window, excess: Excess) -> Fit | None:
    fitted = window.holds(series.months, CUSTOMARY_YEARS) & np.isfinite(series.deaths)
    year, month = np.divmod(series.months, 12)
    baseline = baselines.trend_and_month(
        series.deaths, series.days, year, month + 1, fitted, series.memory
    )
    return _from_its_start(series, window, baseline, fitted)


def mohw(
    series: Series,
    window: Window,
    excess: Excess,
    level: Floats | None = None,
    select: bool = False,
) -> Fit | None:
    """With an inpatient `level` it is the epidemic model. Terms that never vary are left out."""
    position = threshold_position(excess.range_threshold)
    offered = _ministry_terms(series, level, position)
    fitted = window.holds(series.months) & np.isfinite(series.deaths + offered.sum(axis=-1))
    if fitted.sum() < FEWEST_MONTHS:
        return None
    columns = np.flatnonzero(np.ptp(offered[fitted], axis=0) > 0).tolist()
    if level is not None and offered.shape[-1] - 1 not in columns:
        return None
    if select:
        daily = (series.deaths / series.days)[fitted]
        every = _ministry_terms(series, level, slice(None))
        selection = series.memory.call(
            ministry_excess.select, every[:, fitted], daily, excess.max_vif
        )
        position, columns = selection.threshold, selection.columns
        offered = every[position]
    regressors = offered[:, columns]
    design = np.column_stack([np.ones(len(fitted)), regressors])
    baseline = baselines.linear_baseline(series.deaths, design, fitted, series.days, series.memory)
    fit = _from_its_start(series, window, baseline, fitted)
    uses_range = ministry_excess.RANGE_TERM in columns
    return fit and replace(
        fit,
        notes=fit.notes | _ministry_notes(series),
        terms=["intercept", *(ministry_excess.TERMS[column] for column in columns)],
        regressors=regressors,
        range_threshold=float(ministry_excess.THRESHOLDS[position]) if uses_range else None,
    )


def mohw_stepwise(
    series: Series, window: Window, excess: Excess, level: Floats | None = None
) -> Fit | None:
    return mohw(series, window, excess, level, select=True)


def mohw_published(
    series: Series, window: Window, excess: Excess, level: Floats | None = None
) -> Fit | None:
    intercept, *slopes = (
        ministry_excess.PUBLISHED if level is None else ministry_excess.PUBLISHED_EPIDEMIC
    )
    terms = _ministry_terms(series, level, threshold_position(ministry_excess.PUBLISHED_THRESHOLD))
    expected = series.days * np.maximum(intercept + terms @ slopes, 0)
    if np.isnan(expected).all():
        return None
    tried = window.holds(series.months)
    baseline = baselines.given_baseline(series.deaths, expected, tried, series.days)
    return Fit(baseline, np.zeros_like(tried), _ministry_notes(series))


EVERY_AREA: dict[str, Model] = {
    DEFAULT: count,
    "five_year_mean": five_year_mean,
    "economist": economist,
    "mohw": mohw,
}
NATION_ONLY: dict[str, Model] = {"mohw_stepwise": mohw_stepwise, "mohw_published": mohw_published}


def models_for(series: Series, window: Window, year: int) -> dict[str, Model]:
    """Those that can have figures in a year. None but the default runs back before its baseline."""
    models = EVERY_AREA | (NATION_ONLY if series.area == NATION else {})
    if year < window.start(CUSTOMARY_YEARS) // 12:
        del models["economist"], models["five_year_mean"]
    if not series.weather.known[series.months // 12 <= year].any():
        models = {name: model for name, model in models.items() if not name.startswith("mohw")}
    return models


def _from_its_start(
    series: Series, window: Window, baseline: Baseline | None, fitted: Flags
) -> Fit | None:
    """These models were not made to run backwards, so earlier months get no figure."""
    if baseline is None or fitted.sum() < FEWEST_MONTHS:
        return None
    expected = np.where(np.maximum.accumulate(fitted), baseline.expected, np.nan)
    return Fit(replace(baseline, expected=expected), fitted, _unfinished(series, window, fitted))


def _unfinished(series: Series, window: Window, fitted: Flags) -> dict[str, Flags]:
    """One area's or one model's inputs can stop short of the baseline's end, though others reach it."""
    reaches_the_end = fitted[window.holds(series.months)][-1]
    return {} if reaches_the_end else {"unfinished_baseline": np.ones_like(fitted)}


def _ministry_terms(series: Series, level: Floats | None, threshold: int | slice) -> Floats:
    """By month and term, for the range threshold at a position. A slice adds a first axis."""
    weather, extra = series.weather, [] if level is None else [level]
    columns = [*weather.basic, weather.wide_range[threshold], series.older / 1000, *extra]
    return np.stack(np.broadcast_arrays(*columns), axis=-1)


def weather_notes(series: Series) -> dict[str, Flags]:
    borrowed = series.weather.known & (series.area != NATION)
    return series.weather.notes | {"national_weather": borrowed}


def _ministry_notes(series: Series) -> dict[str, Flags]:
    return weather_notes(series) | {"june_for_mid_year": series.older_is_estimated}
