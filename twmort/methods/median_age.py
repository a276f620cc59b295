"""The median age at death, from deaths in age groups."""

import numpy as np

from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.intervals import Estimate, normal_quantile


def age_at_share(deaths: Floats, starts: Ints, ends: Floats, share: float | Floats) -> Floats:
    """The exact age below which that share of deaths falls, if they are even within each group.

    NaN where there are none, or the age is in an open group, whose end is infinite.
    """
    reached = deaths.cumsum(axis=-1)
    wanted = np.asarray(share)[..., None] * reached[..., -1:]
    group = ((reached >= wanted) & (deaths > 0)).argmax(axis=-1)[..., None]
    past, within = (np.take_along_axis(each, group, -1) for each in (reached, deaths))
    widths = np.where(np.isinf(ends), np.nan, ends - starts)
    return np.asarray(starts[group] + widths[group] * ratio(wanted - past + within, within))[..., 0]


def median_age(deaths: Floats, starts: Ints, ends: Floats) -> Estimate:
    """The 95% limits are the ages at the shares 1/2 -+ 1.96 / (2 sqrt(deaths))."""
    margin = np.minimum(ratio(normal_quantile(0.95) / 2, np.sqrt(deaths.sum(axis=-1)), 0.0), 0.5)
    return Estimate(
        *(age_at_share(deaths, starts, ends, 0.5 + side * margin) for side in (0, -1, 1))
    )
