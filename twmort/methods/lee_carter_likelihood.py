"""Lee-Carter by Poisson likelihood (Brouhns, Denuit and Vermunt, 2002), where zero deaths are data."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.arguments import generator, instance, whole_number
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
    d, n, w = by_year_and_age(deaths, exposure, weights)
    if start is not None:
        shape = instance("start", start, LeeCarter).kt.shape + start.bx.shape
        if shape != d.shape[-2:]:
            raise ValueError("start must be one table's fit, with the years and ages of deaths")
    return poisson_fit(d, n, w, 0.0, start)


def lee_carter_shrunk(
    deaths: ArrayLike, exposure: ArrayLike, weights: ArrayLike = 1.0
) -> LeeCarter:
    """The Poisson fit with weak priors, which has a maximum however sparse the counts.

    Before b is scaled to sum to one, b - 1 and k are standard normal, which weighs about as much as
    one death.
    """
    d, n, w = by_year_and_age(deaths, exposure, weights)
    return poisson_fit(d, n, w, 1.0)


def bootstrap_lee_carter(
    deaths: ArrayLike,
    exposure: ArrayLike,
    random: np.random.Generator,
    draws: int = 200,
    weights: ArrayLike = 1.0,
) -> LeeCarter:
    """Refits of one table to Poisson draws around its fitted deaths, on a new first axis."""
    d, n, w = by_year_and_age(deaths, exposure, weights)
    random, draws = generator("random", random), whole_number("draws", draws, 0)
    fit = poisson_fit(d, n, w, 0.0)
    if d.ndim != 2 or not fit.converged:
        raise ValueError("deaths, exposure and weights must be one table whose fit converges")
    means = np.nan_to_num(n * fit.rates)
    size = max(2 * _BLOCK // d.size, 1)
    shapes = [(min(size, draws - first), *d.shape) for first in range(0, max(draws, 1), size)]
    # Drawing takes as long as fitting, so it runs ahead. One thread keeps the draws in order.
    with ThreadPoolExecutor(1) as drawing:
        drawn = drawing.map(partial(random.poisson, means), shapes)
        fits = [poisson_fit(np.asarray(each), n, w, 0.0, fit) for each in drawn]
    parts = zip(*((each.ax, each.bx, each.kt, each.converged) for each in fits), strict=True)
    return LeeCarter(*map(np.concatenate, parts))


def lee_carter_partial_smr(
    deaths: ArrayLike, exposure: ArrayLike, reference_rates: ArrayLike, pooled_years: int = 1
) -> ReferenceGraduation:
    """The partial SMR of the deaths that a shrunk fit gives the last `pooled_years` years.

    `reference_rates` and the result are by age, without an axis for the year. Source: Yue, Wang
    and Lu.
    """
    pooled_years = whole_number("pooled_years", pooled_years, 1)
    d, n, w = by_year_and_age(deaths, exposure)
    expected = np.where(n == 0, 0.0, n * poisson_fit(d, n, w, 1.0).rates)
    fitted, lived = (each[..., -pooled_years:, :].sum(axis=-2) for each in (expected, n))
    return partial_smr(fitted, lived, reference_rates)


def poisson_fit(
    d: Floats, n: Floats, w: Floats, prior: float, start: LeeCarter | None = None
) -> LeeCarter:
    """For arrays that have been read. `prior` is 0 for the plain fit and 1 for the shrunk one."""
    leading, (years, ages) = d.shape[:-2], d.shape[-2:]
    n = np.broadcast_to(n, d.shape)
    d, n = (np.where(n == 0, 0.0, d * w).reshape(-1, years, ages), (n * w).reshape(-1, years, ages))
    b, k, converged = np.ones((len(d), ages)), np.zeros((len(d), years)), np.zeros(len(d), bool)
    if start is not None:
        b, k = b * start.bx * ages, k + np.nan_to_num(start.kt) / ages
    died, lived = d @ np.ones(ages), n @ np.ones(ages)
    sound = np.flatnonzero(np.isfinite(lived.sum(axis=1)) & (died.sum(axis=1) > 0))
    # Sparse tables differ widely in the steps that they need, so each block would wait for its slowest.
    size = max(sound.size if prior else _BLOCK // (years * ages), 1)
    a, fitted = np.zeros(b.shape), lived != 0
    for block in (sound[first : first + size] for first in range(0, sound.size, size)):
        tables = _Tables(d[block], n[block], fitted[block])
        b[block], k[block], converged[block] = _iterate(tables, b[block], k[block], prior)
        with np.errstate(divide="ignore"):
            a[block] = np.log(tables.shape_and_level(b[block], k[block])[1])
    by_age, by_year = (*leading, ages), (*leading, years)
    a, b, k = a.reshape(by_age), b.reshape(by_age), k.reshape(by_year)
    return identified(a, b, k, converged.reshape(leading), fitted.reshape(by_year))


class _Tables:
    """Counts by table, year and age, with what every step would otherwise work out or allocate."""

    def __init__(self, d: Floats, n: Floats, fitted_years: Flags) -> None:
        self.d, self.n, self.fitted_years = d, n, fitted_years
        tables, years, ages = d.shape
        self._ones, self._shape = np.ones(years), np.empty(d.shape)
        self.died = self._ones @ d
        self._powers = np.ones((tables, 3, years))
        # With a second column of zeros, NumPy hands the outer product to BLAS: three times as fast.
        self._k, self._b = np.zeros((tables, years, 2)), np.zeros((tables, 2, ages))

    def only(self, kept: Flags) -> "_Tables":
        return _Tables(self.d[kept], self.n[kept], self.fitted_years[kept])

    def shape_and_level(self, b: Floats, k: Floats) -> tuple[Floats, Floats]:
        """n exp(b k), which the next call overwrites, and the exp(a) that makes it sum to each age's deaths."""
        self._k[..., 0], self._b[:, 0] = k, b
        shape = np.matmul(self._k, self._b, out=self._shape)
        np.exp(shape, out=shape)
        shape *= self.n
        return shape, self.died / np.maximum(self._ones @ shape, 1e-300)

    def moments(self, shape: Floats, k: Floats) -> Floats:
        """The shape's sums over the years, weighted by 1, k and k squared on the second axis."""
        self._powers[:, 1], self._powers[:, 2] = k, k * k
        return self._powers @ shape


def _iterate(tables: _Tables, b: Floats, k: Floats, prior: float) -> tuple[Floats, Floats, Flags]:
    """Each table stops by itself, so that its fit does not depend on the others."""
    converged, active = np.zeros(len(b), bool), np.arange(len(b))
    tolerance = _SHRUNK_TOLERANCE if prior else _TOLERANCE
    last_b, last_k, most_b = b.copy(), k.copy(), _most(b)
    for _ in range(_MAX_ITERATIONS):
        new_k = k + _limited(_step_in_k(tables, b, k, prior), most_b)
        most_k = _most(new_k)
        new_b = b + _limited(_step_in_b(tables, b, new_k, prior), most_k)
        if prior:
            new_b, new_k = _nearest_the_priors(new_b, new_k, tables.fitted_years)
            most_k = _most(new_k)
        most_b = _most(new_b)
        moved = (_most(new_k - k) * most_b + _most(new_b - b) * most_k)[:, 0]
        going = (moved >= tolerance) & ((most_b * most_k)[:, 0] < _DIVERGED)
        b, k = new_b, new_k
        if not going.all():
            last_b[active], last_k[active], converged[active] = b, k, moved < tolerance
            if not going.any():
                return last_b, last_k, converged
            tables = tables.only(going)
            active, b, k, most_b = active[going], b[going], k[going], most_b[going]
    last_b[active], last_k[active] = b, k
    return last_b, last_k, converged


def _step_in_k(tables: _Tables, b: Floats, k: Floats, prior: float) -> Floats:
    shape, level = tables.shape_and_level(b, k)
    loading = level * b
    score = (tables.d @ b[..., None] - shape @ loading[..., None])[..., 0]
    information = (shape @ (loading * b)[..., None])[..., 0]
    return (score - prior * k) / (information + prior) if prior else score / (information + 1e-300)


def _step_in_b(tables: _Tables, b: Floats, k: Floats, prior: float) -> Floats:
    """With a at its maximum."""
    shape, level = tables.shape_and_level(b, k)
    moments = tables.moments(shape, k)
    total, first, second = moments[:, 0] + 1e-300, moments[:, 1], moments[:, 2]
    score = (k[:, None] @ tables.d)[:, 0] - level * first
    # Where k hardly varies, rounding error must not move b.
    information = level * (second - first * first / total + 1e-12 * total)
    if prior:
        return (score - prior * (b - 1)) / (information + prior)
    return score / (information + 1e-300)


def _most(values: Floats) -> Floats:
    """Each table's largest size. NumPy is slow to reduce many short rows, hence the transposing."""
    return np.asarray(np.maximum.reduce(np.abs(values.T, order="C"))[:, None])


def _limited(step: Floats, largest_multiplier: Floats) -> Floats:
    """No step moves a log rate by more than one."""
    most = 1 / (largest_multiplier + 1e-300)
    return np.minimum(np.maximum(step, -most), most)


def _nearest_the_priors(b: Floats, k: Floats, years: Flags) -> tuple[Floats, Floats]:
    """Shift k, and trade its scale for b's. Neither changes the rates, so the steps above hardly do it."""
    k = years * (k - (k.sum(axis=-1) / years.sum(axis=-1))[:, None])
    bb, kk, total = ((each).sum(axis=-1, keepdims=True) for each in (b * b, k * k, b))
    scale = np.exp(np.clip((total + kk - bb) / (2 * (bb + kk) - np.minimum(total, bb)), -1, 1))
    return b * scale, k / scale
