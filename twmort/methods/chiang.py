"""The unsmoothed life table from deaths and exposure, with Chiang's standard errors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.ages import age_grid, move_to, populated_neighbour
from twmort.methods.arguments import counts
from twmort.methods.arrays import Flags, Floats, ratio, sum_from
from twmort.methods.columns import (
    LifeTable,
    backward_sum,
    death_probability,
    life_table,
    years_lived_by_the_dead,
)
from twmort.methods.intervals import Estimate, normal_quantile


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
        return Estimate(value, np.maximum(value - margin, 0.0), value + margin)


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

    A group without exposure shares the rate of the nearest younger one. An open group without
    deaths is pooled with younger groups until it has one. A population with no deaths or no
    exposure at all gives NaN and leaves the others alone.
    """
    d, n = counts(deaths=deaths, exposure=exposure)
    grid = age_grid(ages, d.shape[-1])
    target = populated_neighbour(n)
    empty, no_open_deaths = (n == 0).any(axis=-1), d[..., -1] == 0
    d = move_to(d, target)
    open_deaths, open_exposure = _open_group(d, n)
    d, n = (np.take_along_axis(part, target, axis=-1)[..., :-1] for part in (d, n))
    rate, width = ratio(d, n), np.diff(grid)

    lived = years_lived_by_the_dead(rate, grid, sex)
    if infant_years is not None and grid[:2].tolist() == [0, 1]:
        lived[..., 0] = infant_years
    q = death_probability(rate, width, lived)
    open_expectancy = np.where(open_exposure > 0, ratio(open_exposure, open_deaths), np.nan)
    table = life_table(q, grid, lived, open_expectancy)

    closed = (width - lived + table.life_expectancy[..., 1:]) ** 2 * ratio(q**2 * (1 - q), d, 0.0)
    terms = np.concatenate([closed, ratio(open_expectancy**2, open_deaths)[..., None]], axis=-1)
    variance = backward_sum(terms, (1 - table.death_probability) ** 2)
    return ObservedTable(
        **vars(table), standard_error=np.sqrt(variance), borrowed=empty | no_open_deaths
    )


def _open_group(deaths: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """Deaths and exposure from the oldest group with a death upwards."""
    oldest = deaths.shape[-1] - 1 - (deaths[..., ::-1] > 0).argmax(axis=-1)[..., None]
    pooled = [np.take_along_axis(sum_from(part), oldest, axis=-1) for part in (deaths, exposure)]
    return pooled[0][..., 0], pooled[1][..., 0]
