"""Monthly features of daily temperatures, in degrees Celsius.

Days lie on the last axis and run without a gap; NaN is a day not observed. `starts` has the
position of each month's first day.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from twmort.methods.arrays import Flags, Floats, Ints, ratio

COLD_BELOW, HOT_FROM = 10.0, 36.0
# Daily means beyond which deaths rise, and the days over which they do. Cold kills over weeks
# and heat within days; registration adds a few days to both.
COMFORT_FROM, COLD_LAG = 20.0, 28
COMFORT_TO, HEAT_LAG = 28.0, 7
# The share of the stations' weight that must have a month for it to count.
ENOUGH_WEIGHT = 0.75


def monthly_mean(daily: Floats, starts: Ints, most_missing: int) -> Floats:
    """The mean of the days observed; NaN if more than `most_missing` are not."""
    seen = ~np.isnan(daily)
    missing = np.add.reduceat(~seen, starts, axis=-1, dtype=int)
    total = np.add.reduceat(np.where(seen, daily, 0.0), starts, axis=-1)
    mean = ratio(total, np.diff(starts, append=daily.shape[-1]) - missing)
    return np.where(missing <= most_missing, mean, np.nan)


def days_when(holds: Flags, observed: Floats, starts: Ints, most_missing: int) -> Floats:
    """Days in each month on which a condition holds, scaled up for those not observed."""
    share = monthly_mean(np.where(np.isnan(observed), np.nan, holds), starts, most_missing)
    return np.round(share * np.diff(starts, append=observed.shape[-1]), 9)


def daily_range(highest: Floats, lowest: Floats) -> Floats:
    """To 0.1, as 26.2 - 20.1 is less than 6.1 in floating point."""
    return np.round(highest - lowest, 1)


def recent_mean(daily: Floats, days: int) -> Floats:
    """For each day, the mean of it and those before it. Half of them must be observed."""
    padded = np.concatenate([np.full((*daily.shape[:-1], days - 1), np.nan), daily], axis=-1)
    windows = sliding_window_view(padded, days, axis=-1)
    seen = (~np.isnan(windows)).sum(axis=-1)
    return np.where(2 * seen >= days, ratio(np.nansum(windows, axis=-1), seen), np.nan)


def stress(mean: Floats, starts: Ints, most_missing: int) -> Floats:
    """Cold and heat, on a new first axis: degrees beyond comfort, over the days that they act on."""
    cold = recent_mean(np.maximum(COMFORT_FROM - mean, 0), COLD_LAG)
    heat = recent_mean(np.maximum(mean - COMFORT_TO, 0), HEAT_LAG)
    return monthly_mean(np.where(np.isnan(mean), np.nan, [cold, heat]), starts, most_missing)


def weighted(features: Floats, weights: Floats) -> Floats:
    """The mean over stations, which are on the axis before the months in both arrays."""
    present = np.where(np.isnan(features), 0.0, weights)
    mean = ratio((np.nan_to_num(features) * present).sum(axis=-2), present.sum(axis=-2))
    return np.where(
        present.sum(axis=-2) >= ENOUGH_WEIGHT * weights.sum(axis=0) - 1e-12, mean, np.nan
    )


def anomalies(features: Floats, month: Ints, normal_from: Flags, fewest: int = 3) -> Floats:
    """Departures from the calendar month's mean over the periods marked, given `fewest` of them."""
    seen = ~np.isnan(features) & normal_from
    calendar = np.equal.outer(month, np.arange(month.max() + 1)).astype(float)
    count = seen @ calendar
    normal = ratio(np.where(seen, features, 0.0) @ calendar, count * (count >= fewest))
    return features - normal[..., month]


def days_from(daily: Floats, thresholds: Floats, starts: Ints, most_missing: int) -> Floats:
    """`days_when` the value is at least each of some rising thresholds, on a new first axis."""
    series, day = np.nonzero(~np.isnan(daily))
    month = np.searchsorted(starts, day, side="right") - 1
    reached = np.zeros((len(thresholds) + 1, len(daily), len(starts)))
    np.add.at(reached, (np.searchsorted(thresholds, daily[series, day], "right"), series, month), 1)
    at_least = np.cumsum(reached[::-1], axis=0)[::-1]
    days = np.diff(starts, append=daily.shape[-1])
    scale = np.where(days - at_least[0] <= most_missing, ratio(days, at_least[0]), np.nan)
    return np.asarray(at_least[1:] * scale)
