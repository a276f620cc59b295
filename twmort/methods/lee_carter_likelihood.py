"""Lee-Carter by Poisson likelihood (Brouhns, Denuit and Vermunt, 2002), where zero deaths are data."""

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.arrays import Flags, Floats
from twmort.methods.lee_carter import LeeCarter, by_year_and_age, identified
from twmort.methods.reference_graduation import ReferenceGraduation, partial_smr

# The largest change in a log rate at which a fit stops.
_TOLERANCE = 1e-9
_SHRUNK_TOLERANCE = 1e-4
_MAX_ITERATIONS = 500
# Tables are fitted in blocks of about this many cells, which stay in the processor's cache.
_BLOCK = 50_000
# A log rate this far from its age's mean is on its way to minus infinity.
_DIVERGED = 30


def lee_carter_poisson(
    deaths: ArrayLike, exposure: ArrayLike, weights: ArrayLike = 1.0, start: LeeCarter | None = None
) -> LeeCarter:
    """The maximum, by Newton steps for k and for (a, b) in turn.

    Cells without exposure are left out, and an age with no deaths in any year has rate zero. A
    table fails if it has a missing count or no deaths, or is so sparse that its likelihood has no
    maximum: see `lee_carter_shrunk`. `start` is one table's fit, from which all begin.
    """
    return _fit(deaths, exposure, weights, 0.0, start)


def lee_carter_shrunk(
    deaths: ArrayLike, exposure: ArrayLike, weights: ArrayLike = 1.0
) -> LeeCarter:
    """The Poisson fit with weak priors, which has a maximum however sparse the counts.

    Before b is scaled to sum to one, b - 1 and k are standard normal, which weighs about as much as
    one death.
    """
    return _fit(deaths, exposure, weights, 1.0)


def bootstrap_lee_carter(
    deaths: ArrayLike,
    exposure: ArrayLike,
    random: np.random.Generator,
    draws: int = 200,
    weights: ArrayLike = 1.0,
) -> LeeCarter:
    """Refits of one table to Poisson draws around its fitted deaths, on a new first axis."""
    d, n, w = by_year_and_age(deaths, exposure, weights)
    fit = lee_carter_poisson(d, n, w)
    if d.ndim != 2 or not fit.converged:
        raise ValueError("the bootstrap needs one table whose fit converges")
    return lee_carter_poisson(
        random.poisson(np.nan_to_num(n * fit.rates), (draws, *d.shape)), n, w, fit
    )


def lee_carter_partial_smr(
    deaths: ArrayLike, exposure: ArrayLike, reference_rates: ArrayLike, pooled_years: int = 1
) -> ReferenceGraduation:
    """The partial SMR of the deaths that a shrunk fit gives the last `pooled_years` years.

    `reference_rates` and the result are by age, without an axis for the year. Source: Yue, Wang
    and Lu.
    """
    if pooled_years < 1:
        raise ValueError("pooled_years must be at least 1")
    d, n, _ = by_year_and_age(deaths, exposure)
    expected = np.where(n == 0, 0.0, n * lee_carter_shrunk(d, n).rates)
    fitted, lived = (each[..., -pooled_years:, :].sum(axis=-2) for each in (expected, n))
    return partial_smr(fitted, lived, reference_rates)


def _fit(
    deaths: ArrayLike,
    exposure: ArrayLike,
    weights: ArrayLike,
    prior: float,
    start: LeeCarter | None = None,
) -> LeeCarter:
    d, n, w = by_year_and_age(deaths, exposure, weights)
    leading, (years, ages) = d.shape[:-2], d.shape[-2:]
    d, n = (np.where(n == 0, 0.0, d * w).reshape(-1, years, ages), (n * w).reshape(-1, years, ages))
    b, k, converged = np.ones((len(d), ages)), np.zeros((len(d), years)), np.zeros(len(d), bool)
    if start is not None:
        b, k = b * start.bx * ages, k + np.nan_to_num(start.kt) / ages
    sound = np.flatnonzero(np.isfinite(n.sum(axis=(1, 2))) & (d.sum(axis=(1, 2)) > 0))
    # Sparse tables differ widely in the steps that they need, so each block would wait for its slowest.
    size = max(sound.size if prior else _BLOCK // (years * ages), 1)
    a = np.zeros(b.shape)
    for block in (sound[first : first + size] for first in range(0, sound.size, size)):
        own = d[block], n[block]
        b[block], k[block], converged[block] = _iterate(*own, b[block], k[block], prior)
        with np.errstate(divide="ignore"):
            a[block] = np.log(_shape_and_level(*own, b[block], k[block])[1])
    by_age, by_year = (*leading, ages), (*leading, years)
    fitted = np.reshape(n.any(axis=2), by_year)
    return identified(
        a.reshape(by_age), b.reshape(by_age), k.reshape(by_year), converged.reshape(leading), fitted
    )


def _iterate(
    d: Floats, n: Floats, b: Floats, k: Floats, prior: float
) -> tuple[Floats, Floats, Flags]:
    """Each table stops by itself, so that its fit does not depend on the others."""
    converged, active = np.zeros(len(d), bool), np.arange(len(d))
    tolerance = _SHRUNK_TOLERANCE if prior else _TOLERANCE
    for _ in range(_MAX_ITERATIONS):
        old_b, old_k = b[active], k[active]
        b[active], k[active] = new_b, new_k = _newton(d, n, old_b, old_k, prior)
        most_b, most_k = np.abs(new_b).max(axis=-1), np.abs(new_k).max(axis=-1)
        moved = (
            np.abs(new_k - old_k).max(axis=-1) * most_b
            + np.abs(new_b - old_b).max(axis=-1) * most_k
        )
        converged[active] = moved < tolerance
        going = (moved >= tolerance) & (most_b * most_k < _DIVERGED)
        if not going.all():
            active, d, n = active[going], d[going], n[going]
            if active.size == 0:
                break
    return b, k, converged


def _shape_and_level(d: Floats, n: Floats, b: Floats, k: Floats) -> tuple[Floats, Floats]:
    """n exp(b k), and the exp(a) that makes it sum to each age's deaths."""
    shape = k[..., None] * b[:, None]
    np.exp(shape, out=shape)
    shape *= n
    ones = np.ones(k.shape[-1])
    return shape, (ones @ d) / np.maximum(ones @ shape, 1e-300)


def _newton(d: Floats, n: Floats, b: Floats, k: Floats, prior: float) -> tuple[Floats, Floats]:
    """One step for k, and one for b with a at its maximum. None moves a log rate by more than one."""
    shape, level = _shape_and_level(d, n, b, k)
    score = (d @ b[..., None] - shape @ (level * b)[..., None])[..., 0] - prior * k
    information = (shape @ (level * b * b)[..., None])[..., 0] + prior
    k = k + _limited(score / (information + 1e-300), b)
    shape, level = _shape_and_level(d, n, b, k)
    moments = np.stack([np.ones(k.shape), k, k * k], axis=1) @ shape
    total, first, second = moments[:, 0] + 1e-300, moments[:, 1], moments[:, 2]
    score = (k[:, None] @ d)[:, 0] - level * first - prior * (b - 1)
    # Where k hardly varies, rounding error must not move b.
    information = level * (second - first * first / total + 1e-12 * total) + prior
    b = b + _limited(score / (information + 1e-300), k)
    return _nearest_the_priors(b, k, np.asarray(n.any(axis=-1))) if prior else (b, k)


def _limited(step: Floats, multiplier: Floats) -> Floats:
    most = 1 / (np.abs(multiplier).max(axis=-1, keepdims=True) + 1e-300)
    return np.minimum(np.maximum(step, -most), most)


def _nearest_the_priors(b: Floats, k: Floats, years: Flags) -> tuple[Floats, Floats]:
    """Shift k, and trade its scale for b's. Neither changes the rates, so the steps above hardly do it."""
    k = years * (k - (k.sum(axis=-1) / years.sum(axis=-1))[:, None])
    bb, kk, total = ((each).sum(axis=-1, keepdims=True) for each in (b * b, k * k, b))
    scale = np.exp(np.clip((total + kk - bb) / (2 * (bb + kk) - np.minimum(total, bb)), -1, 1))
    return b * scale, k / scale
