"""Each month's expected deaths from the months before it alone, by a Kalman filter that skips epidemics.

    ln deaths = ln exposure + level + season + office days + cold + a passing departure

The level has a slope, and wanders, as does the season. The departure is AR(1).
"""

from dataclasses import dataclass

import numpy as np
import scipy

from twmort.methods.arrays import Flags, Floats, Ints, ratio
from twmort.methods.baselines import COLD_EFFECT, DRIFT, harmonics

# The months that an area needs before the first that is judged.
RUN_IN = 24
# After so many months in a row that taught it nothing, the filter takes the level afresh.
LONGEST_EPIDEMIC = 24

# The most likely values for the nation's months of 2003-2012, of which one in twenty may be an
# epidemic's: a month's new departure, the share left after a month, and the error in office days.
_DEPARTURE, _LASTING, _REGISTRATION = 0.023, 0.6, 0.019
# Enough for any twelve months' pattern. The higher ones are expected to be smaller.
_HARMONICS = 6
_SEASON = np.tile(0.08 / np.arange(1, _HARMONICS + 1) ** 1.5, 2)
# The state is level, slope, departure, the power of office days, the effect of cold, and the season.
_AT_FIRST = np.array([0.3, 0.002, _DEPARTURE, 0.15, COLD_EFFECT, *_SEASON])
_EACH_MONTH = np.array([DRIFT / 12**0.5, 2e-5, _DEPARTURE, 0, 0, *[3e-4] * _SEASON.size])
_ONWARD = np.eye(_AT_FIRST.size)
_ONWARD[0, 1], _ONWARD[2, 2] = 1, _LASTING


@dataclass(frozen=True)
class Watch:
    """By area and month. `judged` marks the months that have deaths, and RUN_IN earlier ones that do."""

    expected: Floats
    lower: Floats
    upper: Floats
    judged: Flags


def watch(
    deaths: Floats,
    exposure: Floats,
    months: Ints,
    office: Floats,
    cold: Floats,
    confidence: Floats,
    is_whole: Flags,
    excluded: Flags,
) -> Watch:
    """`deaths`, `exposure` and `office` are by area and month; `months` count from January of year 0.

    `office` is the days' worth of deaths that a month registers over its days, and NaN for an area
    whose deaths are by occurrence. `cold` is each month's departure from its normal. `confidence`
    and `is_whole` are by area.

    A month over its upper limit teaches the filter nothing, and if the area `is_whole`, it teaches
    no area anything. Nor does one that is `excluded`. One under the lower limit counts as that limit.
    """
    held, areas = np.isfinite(deaths), len(deaths)
    seen = np.cumsum(held, axis=-1)
    design = np.zeros((months.size, areas, _AT_FIRST.size))
    design[..., [0, 2]], design[..., 3] = 1, np.nan_to_num(np.log(office)).T
    design[..., 4], design[..., 5:] = (
        cold[:, None],
        harmonics((months + 0.5) / 12, _HARMONICS)[:, None],
    )
    noise = np.where(np.isnan(office), 0.0, _REGISTRATION**2)
    quantiles = scipy.special.ndtri(0.5 + np.multiply.outer([-0.5, 0.5], confidence))

    first_year = held & (seen <= 12)
    state, unlearnt = np.zeros(design.shape[1:]), np.zeros(areas, int)
    state[:, 0] = np.log(
        ratio(0.5 + np.where(first_year, deaths, 0).sum(-1), (exposure * first_year).sum(-1), 1.0)
    )
    state[:, 3] = 1
    start = np.diag(_AT_FIRST**2)
    spread, found = np.tile(start, (areas, 1, 1)), np.zeros((3, *deaths.shape))
    for at, terms in enumerate(design):
        expected = exposure[:, at] * np.exp((terms * state).sum(axis=-1))
        shared = (spread @ terms[..., None])[..., 0]
        variance = (terms * shared).sum(axis=-1) + noise[:, at] + 1 / expected
        # A gamma distribution's, by Wilson and Hilferty's cube root.
        limits = expected * np.maximum(1 - variance / 9 + quantiles * np.sqrt(variance) / 3, 0) ** 3
        found[..., at] = expected, *limits
        high = deaths[:, at] > limits[1]
        skipped = held[:, at] & (high | high[is_whole].any())
        learns = held[:, at] & ~skipped & ~excluded[at]
        gain = shared * (learns / variance)[:, None]
        errors = np.where(learns, np.maximum(deaths[:, at], limits[0]) / expected - 1, 0.0)
        # The expected deaths move by this share, so their log moves by a little less.
        share = (gain * terms).sum(axis=-1) * errors
        state = (state + gain * (errors * ratio(np.log1p(share), share, 1.0))[:, None]) @ _ONWARD.T
        spread = _ONWARD @ (spread - gain[..., None] * shared[:, None]) @ _ONWARD.T
        spread += np.diag(_EACH_MONTH**2)
        spread[seen[:, at] == 0] = start
        unlearnt = np.where(learns, 0, unlearnt + skipped)
        spread[unlearnt >= LONGEST_EPIDEMIC, 0, 0] += start[0, 0]
    return Watch(found[0], found[1], found[2], held & (seen > RUN_IN))


def against_earlier_years(values: Floats) -> Floats:
    """Each month's departure from the mean of that month in earlier years; 0 if either is missing.

    `values` are whole years. A mean of n years has an error, so the departure is shrunk by n / (n + 1).
    """
    years = values.reshape(-1, 12)
    known, filled = np.isfinite(years), np.nan_to_num(years)
    count, total = np.cumsum(known, axis=0) - known, np.cumsum(filled, axis=0) - filled
    return np.where(known, (count * filled - total) / (count + 1), 0.0).ravel()
