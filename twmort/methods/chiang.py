"""The unsmoothed life table from deaths and exposure, with Chiang's standard errors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.ages import age_grid, move_to, populated_neighbour
from twmort.methods.arguments import numbers, per_table
from twmort.methods.arrays import Flags, Floats, ratio, sum_from
from twmort.methods.at_risk import deaths_and_exposure
from twmort.methods.columns import (
    LifeTable,
    backward_sum,
    probability_of,
    table_of,
    years_lived_by_the_dead,
)
from twmort.methods.intervals import EXACT_BELOW, Estimate, normal_quantile

# Nearly all die in a group if less than one would leave it, which is a q of d/(d + 1), kept within these.
_NEARLY_ALL = 0.75, 0.95
# In years. Rates that are all wrong by a share s move a human life expectancy by about s times this.
_SPREAD_OF_DEATHS = 10.0


@dataclass(frozen=True)
class ObservedTable(LifeTable):
    """A life table with the sampling error of its life expectancies.

    `borrowed` marks tables in which an empty group, or an open group without deaths, took its rate
    from younger ages.
    """

    standard_error: Floats
    borrowed: Flags

    def interval(self, confidence: float = 0.95) -> Estimate:
        """Life expectancy with normal limits. The lower one stops at zero."""
        margin = normal_quantile(confidence) * self.standard_error
        value = self.life_expectancy
        return Estimate(value, np.maximum(value - margin, 0.0), value + margin)._labelled(
            age=self.ages
        )


def chiang_table(
    deaths: ArrayLike,
    exposure: ArrayLike,
    ages: ArrayLike,
    sex: ArrayLike = "both",
    infant_years: ArrayLike | None = None,
) -> ObservedTable:
    """A life table on any age grid, closed with e = 1/m.

    The dead live half of their group, but a0 = `infant_years` (by default from m0 and `sex`) under
    one. Chiang (1984): var(e[x]) = sum over later groups of (l/l[x])^2 (n - a + e[next])^2 var(q),
    with var(q) = q^2 (1 - q) / d, so a group without deaths adds nothing. Silcocks, Jenner and Reza
    (2001): the open group adds (l/l[x])^2 / (d m^2).

    That variance vanishes as q reaches 1, and misses what a handful of deaths cannot show. So it has
    a floor where nearly all die in one group, and a table with D < 10 deaths has a standard error of
    at least 10 / sqrt(D) years.

    A group without exposure shares the rate of the nearest younger one. An open group without
    deaths is pooled with younger groups until it has one. A population with no deaths or no
    exposure at all gives NaN and leaves the others alone.
    """
    d, n = deaths_and_exposure(deaths, exposure, merges=True)
    grid = age_grid(ages, d.shape[-1])
    target = populated_neighbour(n)
    empty, no_open_deaths = (n == 0).any(axis=-1), d[..., -1] == 0
    d, total = move_to(d, target), d.sum(axis=-1, keepdims=True)
    open_deaths, open_exposure = _open_group(d, n)
    d, n = (np.take_along_axis(part, target, axis=-1)[..., :-1] for part in (d, n))
    rate, width = ratio(d, n), np.diff(grid)

    lived = years_lived_by_the_dead(rate, grid, sex)
    if infant_years is not None:
        a0 = per_table("infant_years", numbers("infant_years", infant_years, 0, 1), d.shape[:-1])
        if grid[:2].tolist() == [0, 1]:
            lived[..., 0] = a0
    q = probability_of(rate, width, lived)
    open_expectancy = np.where(open_exposure > 0, ratio(open_exposure, open_deaths), np.nan)
    table = table_of(q, grid, lived, open_expectancy)

    at_stake = width - lived + table.life_expectancy[..., 1:]
    closed = at_stake**2 * ratio(q**2 * (1 - q), d, 0.0)
    terms = np.concatenate([closed, ratio(open_expectancy**2, open_deaths)[..., None]], axis=-1)
    carry = (1 - table.death_probability) ** 2
    variance = backward_sum(terms, carry)
    if (struck := (q > _NEARLY_ALL[0]).any(axis=-1)).any():
        floor = _where_all_die(*(each[struck] for each in (d, rate, q, lived, at_stake, carry)))
        variance[struck] = np.maximum(variance[struck], floor)
    variance = np.maximum(variance, (total < EXACT_BELOW) * ratio(_SPREAD_OF_DEATHS**2, total, 0.0))
    return ObservedTable(
        **vars(table), standard_error=np.sqrt(variance), borrowed=empty | no_open_deaths
    )


def _where_all_die(
    d: Floats, rate: Floats, q: Floats, lived: Floats, at_stake: Floats, carry: Floats
) -> Floats:
    """The least variance of life expectancy, from the closed groups that hardly anybody survives.

    The years lived in one have the Poisson error of its d deaths, and by Laplace's rule 1/(d + 2) of
    its people might survive it. Where q is capped, a also overstates the 1/m years that they live.
    """
    nearly_all = q > np.clip(d / (d + 1), *_NEARLY_ALL)
    terms = nearly_all * ratio(q**2 * (lived**2 + at_stake**2 / (d + 2)), d, 0.0)
    overstated = np.maximum(lived - ratio(1.0, rate, np.inf), 0.0)
    with_open = [(0, 0)] * (q.ndim - 1) + [(0, 1)]
    floor = backward_sum(np.pad(terms, with_open), carry) + np.pad(overstated**2, with_open)
    return np.asarray(floor)


def _open_group(deaths: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """Deaths and exposure from the oldest group with a death upwards."""
    oldest = deaths.shape[-1] - 1 - (deaths[..., ::-1] > 0).argmax(axis=-1)[..., None]
    pooled = [np.take_along_axis(sum_from(part), oldest, axis=-1) for part in (deaths, exposure)]
    return pooled[0][..., 0], pooled[1][..., 0]
