"""The health ministry's regression of daily deaths on weather and ageing.

Source: Wu, Department of Statistics, Ministry of Health and Welfare, on excess deaths to June 2022.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.arrays import Floats
from twmort.methods.regression import least_squares
from twmort.methods.stepwise import MOST_INFLATION, stepwise

TERMS = (
    "mean_temperature",
    "cold_days",
    "hot_days",
    "wide_range_days",
    "thousands_65_plus",
    "inpatient_level",
)
RANGE_TERM = TERMS.index("wide_range_days")
# The intercept, and then TERMS. The first model has no inpatient level.
PUBLISHED = (356.07, -3.09, 10.06, 3.50, 0.96, 0.05)
PUBLISHED_EPIDEMIC = (458.23, -3.19, 8.41, 4.01, 0.80, 0.03, -13.61)
PUBLISHED_THRESHOLD = 6.1
THRESHOLDS = np.arange(30, 131) / 10


@dataclass(frozen=True)
class Selection:
    """The position of the threshold, and the columns chosen with it."""

    threshold: int
    columns: list[int]


def inpatient_level(volume: ArrayLike, normal: ArrayLike) -> Floats:
    """0 down to 8% below a normal month, -1 down to 16% below, and -2 beyond."""
    change = np.round(np.asarray(volume, float) / np.asarray(normal, float) - 1, 9)
    return np.where(np.isnan(change), np.nan, 0.0 - (change < -0.08) - (change < -0.16))


def select(terms: Floats, response: Floats, most_inflation: float = MOST_INFLATION) -> Selection:
    """Search the range threshold and select terms in turn, until neither changes.

    `terms` is by threshold, month and term, and has no NaN. A threshold is judged by the R^2 of the
    chosen terms together with its own count of days.
    """
    columns = [c for c in range(terms.shape[-1]) if np.ptp(terms[..., c]) > 0]
    found: list[Selection] = []
    while True:
        explained = least_squares(terms[..., sorted({*columns, RANGE_TERM})], response).r_squared
        best = int(np.nan_to_num(explained, nan=-1).round(12).argmax())
        if any(each.threshold == best for each in found):
            return found[-1]
        columns = stepwise(terms[best], response, most_inflation)
        found.append(Selection(best, columns))
