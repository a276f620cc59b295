"""A random walk with drift that is seen through noise of known variance, for many series at once."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from twmort.methods.arguments import (
    confidence_level,
    flag,
    numbers,
    per_table,
    whole_number,
    with_axes,
)
from twmort.methods.arrays import ratio
from twmort.methods.intervals import Estimate

# However large the noise is said to be, this share of the steps' variance is the walk's own.
_LEAST_OWN_SHARE = 0.25


def sampled_walk(
    series: ArrayLike, noise: ArrayLike, horizon: int, shrink: bool = True, confidence: float = 0.95
) -> Estimate:
    """Forecasts by step, with Student's limits. Years are on the last axis, and NaN where missing.

    Drift and the steps' variance s2 are those of `random_walk`. With
    noise of variance r in each year, the walk's own variance is q = s2 - 2r, and a Kalman filter
    finds the level to start from, so that one year's chance is not carried into the forecast.
    `shrink` multiplies the drift by t^2 / (1 + t^2), where t is the drift over its standard error.
    A series needs three years, or gives NaN.
    """
    values = with_axes("series", numbers("series", series), "year")
    r, horizon = numbers("noise", noise, 0), whole_number("horizon", horizon, 1)
    per_table("noise", r, values.shape[:-1])
    known, years = ~np.isnan(values), np.arange(np.shape(values)[-1])
    latest = np.maximum.accumulate(np.where(known, years, -1), axis=-1)[..., :-1]
    steps = values[..., 1:] - np.take_along_axis(values, latest.clip(0), axis=-1)
    gaps = np.where(np.isnan(steps), np.nan, years[1:] - latest)
    span, freedom = np.nansum(gaps, axis=-1), known.sum(axis=-1) - 2
    drift = ratio(np.nansum(steps, axis=-1), span)
    squares = np.nansum((steps - gaps * drift[..., None]) ** 2 / gaps, axis=-1)
    step_variance = ratio(squares, freedom.clip(0))
    q = np.maximum(step_variance - 2 * r, _LEAST_OWN_SHARE * step_variance)
    drift_variance = ratio(q * span + 2 * r, span**2)
    if flag("shrink", shrink):
        drift = drift * ratio(drift**2, drift**2 + drift_variance, empty=1.0)

    level, spread = np.full(q.shape, np.nan), np.full(q.shape, np.nan)
    for year in years:
        level, spread, seen = level + drift, spread + q, values[..., year]
        gain = np.where(known[..., year], ratio(spread, spread + r, empty=1.0), 0.0)
        first = np.isnan(level)
        level = np.where(first, seen, level + gain * np.nan_to_num(seen - level))
        spread = np.where(first, r, (1 - gain) * spread)

    ahead = np.arange(1, horizon + 1)
    since_seen = known[..., ::-1].argmax(axis=-1)[..., None] + ahead
    variance = (
        (spread + r)[..., None] + q[..., None] * ahead + drift_variance[..., None] * since_seen**2
    )
    quantile = np.asarray(scipy.special.stdtrit(freedom, 0.5 + confidence_level(confidence) / 2))
    margin = quantile[..., None] * np.sqrt(variance)
    mean = np.where(np.isnan(margin), np.nan, level[..., None] + drift[..., None] * ahead)
    return Estimate(mean, mean - margin, mean + margin)._labelled(step=ahead)
