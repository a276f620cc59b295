"""The model ln m[t, x] = a[x] + b[x] k[t] of Lee and Carter (1992), with sum(b) = 1 and sum(k) = 0.

Counts have year and age on their last two axes. A weight of zero excludes a cell, whatever it
holds; a year that is wholly excluded has k = NaN.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.arguments import function, instance, per_table, positive
from twmort.methods.arrays import Flags, Floats, ratio
from twmort.methods.at_risk import deaths_and_exposure
from twmort.methods.results import Result
from twmort.methods.zero_cells import without_zeros

_TOLERANCE = 1e-10
_MAX_ITERATIONS = 2000
_STEP = 1e-6


@dataclass(frozen=True)
class LeeCarter(Result):
    """`ax` and `bx` by age, and `kt` by year. A table that did not converge is NaN throughout.

    `filled` marks tables in which least squares took a stand-in for a cell without deaths. Counts so
    small can make k follow one age's noise, which the Poisson fits do not.
    """

    _axes = ("year", "age")

    ax: Floats
    bx: Floats
    kt: Floats
    converged: Flags
    filled: Flags | bool = False

    @property
    def rates(self) -> Floats:
        """The fitted rates, by year and age."""
        return np.exp(self.ax[..., None, :] + self.kt[..., None] * self.bx[..., None, :])

    def _columns(self) -> dict[str, Any]:
        by_age = {"ax": self.ax[..., None, :], "bx": self.bx[..., None, :]}
        marks = {"converged": self.converged, "filled": self.filled}
        return {"rates": self.rates, **by_age, "kt": self.kt, **marks}


def lee_carter_svd(deaths: ArrayLike, exposure: ArrayLike, weights: ArrayLike = 1.0) -> LeeCarter:
    """a is the mean log rate, and b and k are the first singular vectors of what remains.

    A cell without deaths counts as half a death, here and in the other least-squares fits, unless
    that is off the scale of its neighbours (see `without_zeros`). Such a fit is marked `filled`, and
    overstates the rates of a small population: use `lee_carter_poisson` there. A table fails if a
    cell that is not excluded is empty or missing.
    """
    return _on_logs(_least_squares, *by_year_and_age(deaths, exposure, weights))


def lee_carter_weighted(
    deaths: ArrayLike, exposure: ArrayLike, weights: ArrayLike = 1.0
) -> LeeCarter:
    """Wilmoth's (1993) least squares, with each cell weighted by its exposure as in Lin, Liu and Liu."""
    d, n, w = by_year_and_age(deaths, exposure, weights)
    return _on_logs(_least_squares, d, n, w * n)


def lee_carter_approximation(
    deaths: ArrayLike, exposure: ArrayLike, weights: ArrayLike = 1.0
) -> LeeCarter:
    """k is the sum over ages of ln m - a, and b its regression on k.

    An excluded cell counts in the sum as the mean of its year's others.
    """
    return _on_logs(_approximation, *by_year_and_age(deaths, exposure, weights))


def match_deaths(
    fit: LeeCarter, deaths: ArrayLike, exposure: ArrayLike, weights: ArrayLike = 1.0
) -> LeeCarter:
    """Refit each year's k to its total deaths. a and b stay, so k no longer sums to zero."""
    d, n, w = by_year_and_age(deaths, exposure, weights)
    per_table("deaths", d, _shape(fit))
    if d.shape[-2:] != _shape(fit)[-2:]:
        raise ValueError(f"deaths must have the years and ages of fit, not shape {d.shape}")
    d = np.where(n == 0, 0.0, d)
    return _matched(fit, lambda rates: ratio((w * n * rates).sum(axis=-1), (w * d).sum(axis=-1)))


def match_life_expectancy(
    fit: LeeCarter, observed: ArrayLike, life_expectancy: Callable[[Floats], Floats]
) -> LeeCarter:
    """Refit each year's k so that `life_expectancy(rates)` is the `observed` (Lee and Miller, 2001)."""
    target = per_table("observed", positive("observed", observed), _shape(fit)[:-1])
    function("life_expectancy", life_expectancy)
    return _matched(fit, lambda rates: ratio(life_expectancy(rates), target))


def _shape(fit: LeeCarter) -> tuple[int, ...]:
    """Of its rates."""
    return *instance("fit", fit, LeeCarter).kt.shape, fit.ax.shape[-1]


def _matched(fit: LeeCarter, share: Callable[[Floats], Floats]) -> LeeCarter:
    """Newton's steps until each year's `share` of its target is one."""
    k, unit = fit.kt, 1 / np.abs(fit.bx).max(axis=-1, keepdims=True)
    for _ in range(50):
        here, near = (np.log(share(replace(fit, kt=k + step * unit).rates)) for step in (0, _STEP))
        done = np.asarray(((np.abs(here) < _TOLERANCE) | np.isnan(fit.kt)).all(axis=-1))
        if done.all():
            break
        k = k - unit * np.clip(ratio(here * _STEP, near - here), -1, 1)
    done &= fit.converged
    a, b, k = (np.where(done[..., None], part, np.nan) for part in (fit.ax, fit.bx, k))
    return LeeCarter(a, b, k, done, fit.filled)


def by_year_and_age(
    deaths: ArrayLike, exposure: ArrayLike, weights: ArrayLike = 1.0
) -> list[Floats]:
    """The three in one shape, with zeros for the counts of excluded cells."""
    d, n, w = deaths_and_exposure(deaths, exposure, axes=("year", "age"), weights=weights)
    return [d, n, w] if w.all() else [np.where(w == 0, 0.0, d), np.where(w == 0, 0.0, n), w]


def identified(a: Floats, b: Floats, k: Floats, converged: Flags, years: Flags) -> LeeCarter:
    """Scaled and centred, over the `years` that were fitted."""
    total = b.sum(axis=-1, keepdims=True)
    mean = ratio((k * years).sum(axis=-1), years.sum(axis=-1))[..., None]
    converged = np.asarray(converged & (total[..., 0] != 0))
    parts = a + b * mean, ratio(b, total), np.where(years, (k - mean) * total, np.nan)
    a, b, k = (np.where(converged[..., None], part, np.nan) for part in parts)
    return LeeCarter(a, b, k, converged)


def _on_logs(
    solve: Callable[[Floats, Floats, Flags], LeeCarter], d: Floats, n: Floats, w: Floats
) -> LeeCarter:
    logs = np.where(w == 0, 0.0, np.log(ratio(without_zeros(d, n), n)))
    usable = np.asarray(np.isfinite(logs + w).all(axis=(-2, -1)) & w.any(axis=-2).all(axis=-1))
    fit = solve(
        np.where(usable[..., None, None], logs, 0.0),
        np.where(usable[..., None, None], w, 1.0),
        usable,
    )
    return replace(fit, filled=np.asarray(((d == 0) & (w > 0)).any(axis=(-2, -1))))


def _centred(logs: Floats, w: Floats) -> tuple[Floats, Floats]:
    a = (w * logs).sum(axis=-2) / w.sum(axis=-2)
    return a, np.where(w == 0, 0.0, logs - a[..., None, :])


def _approximation(logs: Floats, w: Floats, usable: Flags) -> LeeCarter:
    a, centred = _centred(logs, w)
    k = ratio((w * centred).sum(axis=-1), w.mean(axis=-1), 0.0)
    b = ratio((w * centred * k[..., None]).sum(axis=-2), (w * k[..., None] ** 2).sum(axis=-2), 0.0)
    return identified(a, b, k, usable, np.asarray(w.any(axis=-1)))


def _least_squares(logs: Floats, w: Floats, usable: Flags) -> LeeCarter:
    """The SVD is the answer if the years fitted have equal weights, and otherwise the start."""
    a, centred = _centred(logs, w)
    left, values, right = np.linalg.svd(centred, full_matrices=False)
    b, k, years = right[..., 0, :], left[..., 0] * values[..., :1], np.asarray(w.any(axis=-1))
    done = np.asarray(
        ((w == w.max(axis=(-2, -1), keepdims=True)) | ~years[..., None]).all(axis=(-2, -1))
    )
    for _ in range(_MAX_ITERATIONS):
        if done.all():
            break
        before = a[..., None, :] + k[..., None] * b[..., None, :]
        loads = b[..., None, :]
        k = ratio(
            (w * (logs - a[..., None, :]) * loads).sum(axis=-1), (w * loads**2).sum(axis=-1), 0.0
        )
        mean, spread = _centred(np.broadcast_to(k[..., None], w.shape), w)
        b = ratio((w * spread * logs).sum(axis=-2), (w * spread**2).sum(axis=-2), 0.0)
        a = _centred(logs, w)[0] - b * mean
        moved = np.abs(a[..., None, :] + k[..., None] * b[..., None, :] - before)
        done = np.asarray((moved * (w > 0)).max(axis=(-2, -1)) < _TOLERANCE)
    return identified(a, b, k, usable & done, years)
