"""Closing a life table at old ages with a law of mortality."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.ages import age_grid, regroup
from twmort.methods.arguments import choice, numbers, whole_number, whole_numbers
from twmort.methods.arrays import Flags, Floats, Ints, ratio
from twmort.methods.at_risk import deaths_and_exposure
from twmort.methods.chiang import chiang_table
from twmort.methods.columns import LifeTable, backward_sum, table_of
from twmort.methods.gompertz import Gompertz, gompertz_poisson
from twmort.methods.intervals import poisson_limits
from twmort.methods.old_age import Kannisto, Makeham, kannisto_poisson, makeham_poisson

LAWS: dict[str, Callable[[Floats, Floats, Floats], Gompertz | Makeham | Kannisto]] = {
    "gompertz": gompertz_poisson,
    "makeham": makeham_poisson,
    "kannisto": kannisto_poisson,
}
# The law is followed this far to find the life expectancy of the open group.
_HORIZON = 130
# A slope that only rounding has lifted above zero.
_FLAT = 1e-9
# A law is checked against all deaths from the last bound within these ages. Above them ages are often
# overstated, and below them the crude rate says more of the age structure than of life expectancy.
_CHECKED_FROM = 80, 85
# A growing old population has a crude rate below its life table's, but not by this factor.
_MOST_APART = 1.5


@dataclass(frozen=True)
class ClosedTable(LifeTable):
    """A table whose old ages follow a law or, if it is flagged, a constant hazard.

    `falling` marks tables whose rates do not rise over the fitted ages, and `failed` the others in
    which the fit did not converge, or is far from the deaths observed at the oldest ages.
    `borrowed` is as in `chiang_table`.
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

    The fit also fails if its life expectancy at 85 is beyond chance, and a further factor of 1.5,
    from the observed 1/m there.

    Where rates fall or the fit fails, the hazard is the pooled rate m from `from_age` up, so that
    life expectancy there is 1/m. Only a table with missing counts, or with no deaths or no exposure
    at any age, gives NaN.
    """
    d, n = deaths_and_exposure(deaths, exposure, merges=True)
    grid = age_grid(ages, d.shape[-1])
    choice("law", law, LAWS)
    from_age, open_age = (
        whole_number("from_age", from_age),
        whole_number("open_age", open_age, 0, 200),
    )
    # Infinity stands for every age from the first.
    given = numbers("fitted_ages", fitted_ages, 0, infinite=True)
    span = whole_numbers("fitted_ages", np.minimum(given, 999))
    if span.shape != (2,):
        raise ValueError("fitted_ages must be a first and a last age")
    if from_age not in grid or from_age > open_age:
        raise ValueError(f"from_age must start a group and not exceed open_age, but is {from_age}")
    used = np.flatnonzero((grid[:-1] >= span[0]) & (grid[1:] <= span[1] + 1))
    if used.size < 3:
        raise ValueError(f"fitted_ages {fitted_ages} must cover at least three closed groups")

    data = np.where(n == 0, 0.0, d)[..., used], n[..., used], (grid[used] + grid[used + 1]) / 2
    fit = LAWS[law](*data)
    # Makeham's law often has no maximum on falling rates, so the plain line is asked too.
    falling = np.asarray((fit.slope <= _FLAT) | (gompertz_poisson(*data).slope <= _FLAT))
    failed = np.asarray((~fit.converged | _contradicted(fit, d, n, grid)) & ~falling)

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
    table = table_of(
        probabilities,
        np.append(bounds[:-1], np.arange(from_age, open_age + 1)),
        lived,
        backward_sum(years, 1 - q)[..., closed],
    )
    return ClosedTable(**vars(table), falling=falling, failed=failed, borrowed=young.borrowed)


def _contradicted(law: Gompertz | Makeham | Kannisto, d: Floats, n: Floats, grid: Ints) -> Flags:
    """Whether the oldest ages, which the fit may not have seen, die at quite another rate."""
    bounds = grid[(grid >= _CHECKED_FROM[0]) & (grid <= _CHECKED_FROM[1])]
    if not bounds.size:
        return np.zeros(d.shape[:-1], bool)
    died, lived = (each[..., grid >= bounds[-1]].sum(axis=-1) for each in (d, n))
    hazard = law.hazard(np.arange(bounds[-1], _HORIZON + 1) + 0.5)
    years = ratio(-np.expm1(-hazard), hazard, empty=1.0)
    years[..., -1] = ratio(1.0, hazard[..., -1], empty=1e9)
    expected = ratio(lived, backward_sum(years, np.exp(-hazard))[..., 0])
    limits = poisson_limits(died, 0.99)
    apart = (expected * _MOST_APART < limits.lower) | (expected > _MOST_APART * limits.upper)
    return np.asarray(apart & (lived > 0))


def _years_lived(table: LifeTable) -> Floats:
    """a of the closed groups, from e[x] = a q + (1 - q)(n + e[x+n])."""
    q, e = table.death_probability[..., :-1], table.life_expectancy
    return ratio(e[..., :-1] - (1 - q) * (np.diff(table.ages) + e[..., 1:]), q, empty=0.0)
