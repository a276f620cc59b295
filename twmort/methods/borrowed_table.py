"""A life table for a population so small that every age must borrow from a larger one."""

from dataclasses import dataclass

import numpy as np

from twmort.methods.ages import common_ages, regroup
from twmort.methods.annual import graduated_table
from twmort.methods.arguments import SEXES
from twmort.methods.arrays import Flags, Floats, Ints, ratio
from twmort.methods.borrowing import GROUP_OF, GROUPS, SINGLE, middles, model_rates
from twmort.methods.chiang import ObservedTable
from twmort.methods.columns import LifeTable
from twmort.methods.intervals import poisson_limits
from twmort.methods.poisson_mode import hat_basis, poisson_mode

# Counts that put mortality outside these multiples of the reference's are taken for faulty.
_RATIOS = (0.25, 10)
_KNOTS = np.array([2.0, 22, 40, 55, 70, 90])
# Of log rates: the level, a tilt that fades with age, each knot, and the level and tilt of one sex alone.
_DEVIATIONS = np.array([0.15, 0.2, *[0.08] * _KNOTS.size, 0.05, 0.08])
# A population of any time can be this many times as far from the model as a county is from its nation.
_MODEL_SPREAD = 4.0


@dataclass(frozen=True)
class Reference:
    """Positive death rates and the exposure behind them, by SEXES and GROUPS.

    `spread` widens what is expected of a population's distance from it.
    """

    rates: Floats
    exposure: Floats
    spread: float = 1.0


def model_reference() -> Reference:
    """The model's rates, and the stationary population that they imply."""
    rates = model_rates(SEXES)
    hazard = rates[:, :-1] * np.diff(GROUPS)
    alive = np.exp(-np.cumsum(np.insert(hazard, 0, 0.0, axis=-1), axis=-1))
    return Reference(rates, -np.diff(alive, append=0.0) / rates, _MODEL_SPREAD)


def comparable(deaths: Floats, exposure: Floats, ages: Ints, reference: Reference) -> Flags:
    """By area, whether each sex's deaths could be those of people at all like the reference's."""
    observed, expected, _ = _expected(deaths, exposure, ages, reference)
    limits, total = poisson_limits(observed.sum(axis=-1)), expected.sum(axis=-1)
    within = (limits.upper > _RATIOS[0] * total) & (limits.lower <= _RATIOS[1] * total)
    return np.asarray(within.all(axis=-1) & (total > 0).any(axis=-1))


def borrowed_table(
    deaths: Floats, exposure: Floats, ages: Ints, reference: Reference
) -> ObservedTable:
    """Fit ln m = ln reference + level + tilt f(x) + spline(x) to each area's men and women together.

    Counts are by area, sex (male, female) and `ages`; the tables are by area and SEXES. f falls with
    age, as local differences do. Each sex adds a small level and tilt of its own. All terms have
    normal priors around zero. The rates of both sexes weigh the two by exposure.

    The rates are graduated as in `annual_table`. Standard errors follow from the coefficients'
    posterior covariance by the delta method.
    """
    observed, expected, grid = _expected(deaths, exposure, ages, reference)
    deviations = reference.spread * np.append(_DEVIATIONS, _DEVIATIONS[-2:])
    fit = poisson_mode(
        observed.reshape(len(deaths), -1),
        expected.reshape(len(deaths), -1),
        _design(middles(grid)).reshape(-1, deviations.size),
        np.diag(deviations**-2.0),
    )
    slopes = _design(middles(GROUPS))
    rates = reference.rates[:2] * np.exp(np.einsum("ac,sxc->asx", fit.coefficients, slopes))
    # One person of each sex more, so that an empty group still has weights.
    people = regroup(exposure, ages, grid)[..., np.searchsorted(grid, GROUPS, "right") - 1] + 1
    parts = rates * people / people.sum(axis=1, keepdims=True)
    both = parts.sum(axis=1, keepdims=True)
    mixed = ((parts / both)[..., None] * slopes).sum(axis=1, keepdims=True)
    slopes = np.concatenate([np.broadcast_to(slopes, (len(deaths), *slopes.shape)), mixed], axis=1)

    rates = np.concatenate([rates, both], axis=1)
    table, _ = graduated_table(rates, reference.exposure, SEXES, np.array(True))
    gradient = _sensitivity(table) @ slopes[..., GROUP_OF, :]
    variance = ((gradient @ fit.covariance[:, None]) * gradient).sum(axis=-1)
    return ObservedTable(
        **vars(table), standard_error=np.sqrt(variance), borrowed=np.zeros(rates.shape[:-1], bool)
    )


def _expected(
    deaths: Floats, exposure: Floats, ages: Ints, reference: Reference
) -> tuple[Floats, Floats, Ints]:
    """Observed and expected deaths, and their grid. Within its groups, ages are the reference's."""
    grid = common_ages(ages, GROUPS)
    died, lived = (
        regroup(each[:2], GROUPS, grid)
        for each in (reference.rates * reference.exposure, reference.exposure)
    )
    return regroup(deaths, ages, grid), regroup(exposure, ages, grid) * died / lived, grid


def _sensitivity(table: LifeTable) -> Floats:
    """The years that e[x] loses for each unit of ln m[y], with x and y as the last two axes."""
    e, alive = table.life_expectancy, table.survivors
    at_stake = np.concatenate([e[..., 1:] + 0.5, e[..., -1:]], axis=-1)
    lost = (table.deaths * at_stake)[..., None, :] * (SINGLE[:, None] <= SINGLE)
    return ratio(lost, alive[..., None], empty=0.0)


def _design(ages: Floats) -> Floats:
    """By sex, age and coefficient."""
    own = np.column_stack([np.ones_like(ages), np.interp(ages, [45, 90], [1.0, 0.0])])
    shared = np.column_stack([own, hat_basis(ages, _KNOTS)])
    return np.stack([np.hstack([shared, own, 0 * own]), np.hstack([shared, 0 * own, own])])
