"""The first year of life in the eight intervals of the interior ministry's decennial table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.ages import age_grid, common_ages, regroup
from twmort.methods.arguments import counts, numbers, with_axes
from twmort.methods.arrays import Floats, ratio
from twmort.methods.at_risk import deaths_and_exposure
from twmort.methods.results import Result

# The intervals start at these ages in days: four weeks, then 28 days to 2, 3, 6 and 12 months.
INFANT_DAYS = np.array([0, 7, 14, 21, 28, 60, 90, 180])
INFANT_BOUNDS_YEARS = np.array(
    [0, 7 / 365, 14 / 365, 21 / 365, 28 / 365, 2 / 12, 3 / 12, 6 / 12, 1]
)
# Shares of infant deaths, for intervals that were not delivered. From 28 days they follow the
# ministry's table for 2024; the split of the first four weeks is an assumption.
USUAL_PATTERN = np.array([0.47, 0.075, 0.04, 0.035, 0.10, 0.05, 0.125, 0.105])

# How far back, in months, each bound shifts the three years' births. The ministry counts the four
# weeks as 6, 13, 20 and 27 days of December, and the fifth interval as starting at 27 days.
_SHIFTS = np.array([0, 6 / 31, 13 / 31, 20 / 31, 27 / 31, 2, 3, 6, 12])


@dataclass(frozen=True)
class InfantTable(Result):
    """`survival` to the end of each interval, from 1 at birth; and the first year's q and a."""

    _axes = ("age_days",)

    survival: Floats
    denominators: Floats
    death_probability: Floats
    years_lived: Floats

    def _labels(self) -> dict[str, Any]:
        return {"age_days": INFANT_DAYS}


def infant_denominators(monthly_births: ArrayLike) -> Floats:
    """The births at risk in each interval, from the months of a period and of the year before it.

    Each is the mean of the period's births shifted back by the interval's two ends. With B the
    period's births, and D[k] those in month k of the year before less those in month k of the last
    year, that gives B + (6, 19, 33, 47)/62 D[12] for the four weeks, and B + D[11]/2 + 58/62 D[12]
    up to two months. (The ministry's equation 17 misprints D[11] as D[12].)
    """
    (births,) = counts(monthly_births=monthly_births)
    if not births.ndim or births.shape[-1] < 24 or births.shape[-1] % 12:
        raise ValueError("monthly_births must cover whole years: the period's, and the one before")
    gained = (births[..., :12] - births[..., -12:])[..., ::-1]
    shifted = gained @ np.clip(_SHIFTS - np.arange(12)[:, None], 0, 1)
    return births[..., 12:].sum(axis=-1, keepdims=True) + (shifted[..., :-1] + shifted[..., 1:]) / 2


def infant_table(deaths: ArrayLike, denominators: ArrayLike) -> InfantTable:
    """Survival falls in each of the eight intervals by its deaths over its denominator."""
    d, at_risk = deaths_and_exposure(deaths, denominators, names=("deaths", "denominators"))
    if d.shape[-1] != INFANT_DAYS.size:
        raise ValueError(f"deaths must be in {INFANT_DAYS.size} intervals, not {d.shape[-1]}")
    dead = np.minimum(np.cumsum(np.where(d == 0, 0.0, ratio(d, at_risk)), axis=-1), 1.0)
    middles = (INFANT_BOUNDS_YEARS[:-1] + INFANT_BOUNDS_YEARS[1:]) / 2
    lived = ratio(
        np.diff(dead, prepend=0.0) @ middles, dead[..., -1], empty=float(USUAL_PATTERN @ middles)
    )
    return InfantTable(1 - dead, at_risk, dead[..., -1], lived)


def infant_shares(deaths: ArrayLike, days: ArrayLike) -> Floats:
    """Each of the eight intervals' share of infant deaths, from groups that start at `days`.

    Within a coarser group, and where there are no deaths, the shares follow USUAL_PATTERN.
    """
    d = with_axes("deaths", numbers("deaths", deaths, 0), "age")
    starts = age_grid(days, d.shape[-1], "days")
    if starts[0] or starts[-1] >= 365:
        raise ValueError("days must start at 0 and stay within the first year")
    known = common_ages(starts, INFANT_DAYS)
    grouped = regroup(d, starts, known)
    group_of = np.searchsorted(known, INFANT_DAYS, side="right") - 1
    within = USUAL_PATTERN / regroup(USUAL_PATTERN, INFANT_DAYS, known)[group_of]
    total = grouped.sum(axis=-1, keepdims=True)
    return np.where(total != 0, ratio(grouped, total)[..., group_of] * within, USUAL_PATTERN)
