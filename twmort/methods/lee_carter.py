"""The model ln m[t, x] = a[x] + b[x] k[t] of Lee and Carter (1992), with sum(b) = 1 and sum(k) = 0.

Counts have year and age on their last two axes.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.arrays import Flags, Floats, counts, ratio
from twmort.methods.reference_graduation import ReferenceGraduation, partial_smr

_TOLERANCE = 1e-4
_MAX_ITERATIONS = 500


@dataclass(frozen=True)
class LeeCarter:
    """`ax` and `bx` by age, and `kt` by year. A table that did not converge is NaN throughout."""

    ax: Floats
    bx: Floats
    kt: Floats
    converged: Flags

    @property
    def rates(self) -> Floats:
        """The fitted rates, by year and age."""
        return np.exp(self.ax[..., None, :] + self.kt[..., None] * self.bx[..., None, :])


def lee_carter_svd(deaths: ArrayLike, exposure: ArrayLike) -> LeeCarter:
    """a is the mean log rate, and b and k are the first singular vectors of what remains.

    A cell without deaths counts as half a death, which overstates the rates of a small population:
    use `lee_carter_poisson` there. A table with an empty cell or a missing count fails.
    """
    d, n = _by_year_and_age(deaths, exposure)
    logs = np.log(ratio(np.where(d == 0, 0.5, d), n))
    usable = np.asarray(np.isfinite(logs).all(axis=(-2, -1)))
    logs = np.where(usable[..., None, None], logs, 0.0)
    a = logs.mean(axis=-2)
    left, values, right = np.linalg.svd(logs - a[..., None, :], full_matrices=False)
    return _identified(a, right[..., 0, :], left[..., 0] * values[..., :1], usable)


def lee_carter_poisson(deaths: ArrayLike, exposure: ArrayLike) -> LeeCarter:
    """By Poisson likelihood, with the alternating Newton steps of Brouhns, Denuit and Vermunt (2002).

    On sparse counts the likelihood has no maximum. So, on the scale where b averages one, b - 1
    and k have standard normal priors, which weigh about as much as one death. Zero deaths are
    data, and cells without exposure are left out. An age with no deaths in any year has rate zero.
    A table with no deaths or a missing count fails.
    """
    d, n = _by_year_and_age(deaths, exposure)
    leading, (years, ages) = d.shape[:-2], d.shape[-2:]
    d, n = np.where(n == 0, 0.0, d).reshape(-1, years, ages), n.reshape(-1, years, ages)
    b, k, converged = np.ones((len(d), ages)), np.zeros((len(d), years)), np.zeros(len(d), bool)
    active = np.flatnonzero(np.isfinite(n).all(axis=(1, 2)) & (d.sum(axis=(1, 2)) > 0))
    for _ in range(_MAX_ITERATIONS):
        if active.size == 0:
            break
        new_b, new_k = _improve(d[active], n[active], b[active], k[active])
        moved = np.abs(new_k - k[active]).max(axis=-1)
        moved += np.abs(new_b - b[active]).max(axis=-1) * np.abs(new_k).max(axis=-1)
        b[active], k[active], converged[active] = new_b, new_k, moved < _TOLERANCE
        active = active[moved >= _TOLERANCE]
    with np.errstate(divide="ignore"):
        a = np.log(ratio(d.sum(axis=1), (n * np.exp(k[..., None] * b[:, None])).sum(axis=1), 0.0))
    a, b, k = (each.reshape(*leading, each.shape[-1]) for each in (a, b, k))
    return _identified(a, b, k, converged.reshape(leading))


def lee_carter_partial_smr(
    deaths: ArrayLike, exposure: ArrayLike, reference_rates: ArrayLike, pooled_years: int = 1
) -> ReferenceGraduation:
    """The partial SMR of the deaths that a Poisson fit gives the last `pooled_years` years.

    `reference_rates` and the result are by age, without an axis for the year. Source: Yue, Wang
    and Lu.
    """
    if pooled_years < 1:
        raise ValueError("pooled_years must be at least 1")
    d, n = _by_year_and_age(deaths, exposure)
    fitted, lived = (
        each[..., -pooled_years:, :].sum(axis=-2)
        for each in (n * lee_carter_poisson(d, n).rates, n)
    )
    return partial_smr(fitted, lived, reference_rates)


def _by_year_and_age(deaths: ArrayLike, exposure: ArrayLike) -> list[Floats]:
    arrays = counts(deaths=deaths, exposure=exposure)
    if arrays[0].ndim < 2:
        raise ValueError("the data need an axis for year and for age")
    return arrays


def _improve(d: Floats, n: Floats, b: Floats, k: Floats) -> tuple[Floats, Floats]:
    """One step for k and then one for b, each with a at its own maximum."""
    fitted = _fitted_deaths(d, n, b, k)
    score = ((d - fitted) @ b[..., None])[..., 0] - k
    k = k + np.clip(score / ((fitted @ b[..., None] ** 2)[..., 0] + 1), -0.5, 0.5)
    k -= k.mean(axis=-1, keepdims=True)
    fitted = _fitted_deaths(d, n, b, k)
    score = (k[:, None] @ (d - fitted))[:, 0] - (b - 1)
    information = (k[:, None] ** 2 @ fitted)[:, 0] + 1
    # The prior is centred on one, so b keeps that mean: a Newton step under the constraint.
    score -= ((score / information).sum(axis=-1) / (1 / information).sum(axis=-1))[:, None]
    step = score / information
    return b + step / np.maximum(np.abs(step).max(axis=-1, keepdims=True), 1.0), k


def _fitted_deaths(d: Floats, n: Floats, b: Floats, k: Floats) -> Floats:
    shape = n * np.exp(k[..., None] * b[:, None])
    return shape * ratio(d.sum(axis=1), shape.sum(axis=1), 0.0)[:, None]


def _identified(a: Floats, b: Floats, k: Floats, converged: Flags) -> LeeCarter:
    total = b.sum(axis=-1, keepdims=True)
    converged = converged & (total[..., 0] != 0)
    a, b, k = (np.where(converged[..., None], v, np.nan) for v in (a, ratio(b, total), k * total))
    return LeeCarter(a, b, k, converged)
