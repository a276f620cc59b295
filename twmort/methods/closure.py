"""Closing a life table at old ages with a law of mortality."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.ages import age_grid, regroup
from twmort.methods.arguments import counts
from twmort.methods.arrays import Flags, Floats, ratio
from twmort.methods.chiang import chiang_table
from twmort.methods.columns import LifeTable, backward_sum, life_table
from twmort.methods.gompertz import Gompertz, gompertz_poisson
from twmort.methods.old_age import Kannisto, Makeham, kannisto_poisson, makeham_poisson

LAWS: dict[str, Callable[[Floats, Floats, Floats], Gompertz | Makeham | Kannisto]] = {
    "gompertz": gompertz_poisson,
    "makeham": makeham_poisson,
    "kannisto": kannisto_poisson,
}
# The law is followed this far to find the life expectancy of the open group.
_HORIZON = 130


@dataclass(frozen=True)
class ClosedTable(LifeTable):
    """A table whose old ages follow a law or, if it is flagged, a constant hazard.

    `falling` marks tables whose rates do not rise over the fitted ages, and `failed` the others in
    which the fit did not converge. `borrowed` is as in `chiang_table`.
    """

    falling: Flags
    failed: Flags
    borrowed: Flags


def closed_table(
    deaths: ArrayLike,
    exposure: ArrayLike,
    ages: ArrayLike,
    sex: ArrayLike = "both",
    *,
    law: str = "kannisto",
    fitted_ages: tuple[int, int] = (65, 95),
    from_age: int = 85,
    open_age: int = 110,
) -> ClosedTable:
    """Chiang's table below `from_age`, then single ages up to `open_age` from a fitted law.

    `law` is `gompertz`, `makeham` or `kannisto`. It is fitted by Poisson likelihood, at their
    midpoints, to the closed groups within `fitted_ages` (both ends included). Then
    q[x] = 1 - exp(-hazard(x + 1/2)), and the hazard is taken as constant within each year.

    Where rates fall or the fit fails, the hazard is the pooled rate m from `from_age` up, so that
    life expectancy there is 1/m. Only a table with missing counts, or with no deaths or no exposure
    at any age, gives NaN.
    """
    d, n = counts(deaths=deaths, exposure=exposure)
    grid = age_grid(ages, d.shape[-1])
    if law not in LAWS:
        raise ValueError(f"law must be one of {', '.join(LAWS)}, not {law!r}")
    if from_age not in grid or from_age > open_age:
        raise ValueError(f"from_age must start a group and not exceed open_age, but is {from_age}")
    used = np.flatnonzero((grid[:-1] >= fitted_ages[0]) & (grid[1:] <= fitted_ages[1] + 1))
    if used.size < 3:
        raise ValueError(f"fitted_ages {fitted_ages} must cover at least three closed groups")

    data = np.where(n == 0, 0.0, d)[..., used], n[..., used], (grid[used] + grid[used + 1]) / 2
    fit = LAWS[law](*data)
    # Makeham's law often has no maximum on falling rates, so the plain line is asked too.
    falling = np.asarray((fit.slope <= 0) | (gompertz_poisson(*data).slope <= 0))
    failed = np.asarray(~fit.converged & ~falling)

    bounds = grid[grid <= from_age]
    young = chiang_table(regroup(d, grid, bounds), regroup(n, grid, bounds), bounds, sex)
    hazard = np.where(
        (falling | failed)[..., None],
        ratio(1.0, young.life_expectancy[..., -1:]),
        fit.hazard(np.arange(from_age, max(open_age, _HORIZON) + 1) + 0.5),
    )
    q = -np.expm1(-hazard)
    years = ratio(q, hazard, empty=1.0)
    years[..., -1] = ratio(1.0, hazard[..., -1])
    closed = open_age - from_age
    probabilities = np.concatenate([young.death_probability[..., :-1], q[..., :closed]], axis=-1)
    lived = np.concatenate([_years_lived(young), ratio(years - 1 + q, q, 0.5)[..., :closed]], -1)
    table = life_table(
        probabilities,
        np.append(bounds[:-1], np.arange(from_age, open_age + 1)),
        lived,
        backward_sum(years, 1 - q)[..., closed],
    )
    return ClosedTable(**vars(table), falling=falling, failed=failed, borrowed=young.borrowed)


def _years_lived(table: LifeTable) -> Floats:
    """a of the closed groups, from e[x] = a q + (1 - q)(n + e[x+n])."""
    q, e = table.death_probability[..., :-1], table.life_expectancy
    return ratio(e[..., :-1] - (1 - q) * (np.diff(table.ages) + e[..., 1:]), q, empty=0.0)
