"""The solver behind Whittaker-Henderson graduation: a likelihood with difference penalties.

Arrays here have one row per table and one column per cell of a grid of one or two axes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
import scipy

from twmort.methods.arrays import Flags, Floats, Ints, ratio

_TOLERANCE = 1e-8
_MAX_ITERATIONS = 100
_MAX_HALVINGS = 40
_SINGULAR = 1e-12
# Logs of the smoothing over the mean weight. At the top the fit is all but a polynomial, and
# further up rounding swamps the criterion.
_SEARCH = np.log(10.0) * np.arange(-8.0, 11.0)
_BLOCK = 256


@dataclass(frozen=True)
class Penalty:
    """Sums of squared differences along each axis of a grid. Smoothing has one value per axis."""

    shape: tuple[int, ...]
    orders: tuple[int, ...]

    def __post_init__(self) -> None:
        for size, order in zip(self.shape, self.orders, strict=True):
            if not 1 <= order < size:
                raise ValueError(f"order must be at least 1 and below the {size} values: {order}")

    @cached_property
    def _differences(self) -> list[Floats]:
        return [np.diff(np.eye(n), z, axis=0) for n, z in zip(self.shape, self.orders, strict=True)]

    @cached_property
    def _bands(self) -> Floats:
        """Each axis's penalty matrix, in LAPACK's lower band form."""
        strides = [int(np.prod(self.shape[axis + 1 :])) for axis in range(len(self.shape))]
        cells = strides[0] * self.shape[0]
        bands = np.zeros((len(strides), self.orders[0] * strides[0] + 1, cells))
        for axis, difference in enumerate(self._differences):
            parts = [scipy.sparse.eye_array(size) for size in self.shape]
            parts[axis] = scipy.sparse.csr_array(difference.T @ difference)
            matrix = reduce(scipy.sparse.kron, parts).tocsr()
            for lag in strides[axis] * np.arange(self.orders[axis] + 1):
                bands[axis, lag, : cells - lag] = matrix.diagonal(lag)
        return bands

    @cached_property
    def _eigenvalues(self) -> list[Floats]:
        return [
            np.append(np.linalg.svd(difference, compute_uv=False) ** 2, np.zeros(order))
            for difference, order in zip(self._differences, self.orders, strict=True)
        ]

    @cached_property
    def _polynomials(self) -> Floats:
        """An orthonormal basis of what is not penalised."""
        bases = (
            np.linalg.qr(np.vander(np.linspace(-1, 1, size), order))[0]
            for size, order in zip(self.shape, self.orders, strict=True)
        )
        return np.asarray(reduce(np.kron, bases), dtype=np.float64)

    def determined(self, weights: Floats) -> Flags:
        """Whether the weights fix the polynomial that the penalty leaves free."""
        basis = self._polynomials
        spread = np.linalg.eigvalsh((basis.T * weights[:, None, :]) @ basis)
        return spread[:, 0] > _SINGULAR * spread[:, -1]

    def band(self, weights: Floats, smoothing: Floats) -> Floats:
        """W + P of one table, or of several as the blocks of one matrix."""
        by_cell = self._bands.swapaxes(1, 2).reshape(len(self.shape), -1)
        band = (smoothing @ by_cell).reshape(weights.size, -1).T
        band[0] += weights.ravel()
        return band

    def roughness(self, values: Floats, smoothing: Floats) -> Floats:
        """v'Pv."""
        total = np.zeros(len(values))
        for axis, steps in enumerate(self._steps(values)):
            total += smoothing[:, axis] * (steps**2).sum(axis=tuple(range(1, steps.ndim)))
        return total

    def apply(self, values: Floats, smoothing: Floats) -> Floats:
        """Pv."""
        product = np.zeros(values.shape)
        for axis, steps in enumerate(self._steps(values)):
            back = (steps @ self._differences[axis]).swapaxes(axis + 1, -1).reshape(values.shape)
            product += smoothing[:, axis, None] * back
        return product

    def _steps(self, values: Floats) -> list[Floats]:
        """Along each axis. Taking differences first keeps sums accurate under heavy smoothing."""
        grid = values.reshape(-1, *self.shape)
        return [np.diff(grid.swapaxes(axis + 1, -1), z) for axis, z in enumerate(self.orders)]

    def log_determinant(self, smoothing: Floats) -> float:
        """The log of the product of P's positive eigenvalues."""
        scaled = [h * values for h, values in zip(smoothing, self._eigenvalues, strict=True)]
        eigenvalues = reduce(np.add.outer, scaled)
        return float(np.log(eigenvalues[eigenvalues > 0]).sum())

    def variance(self, weights: Floats, smoothing: Floats) -> Floats:
        """The diagonal of the inverse of W + P for one table, a block of columns at a time."""
        factor, _ = scipy.linalg.lapack.dpbtrf(self.band(weights, smoothing), lower=1)
        blocks = []
        for start in range(0, weights.size, _BLOCK):
            rest = weights.size - start
            inverse, _ = scipy.linalg.lapack.dtbtrs(
                factor[:, start:], np.eye(rest, min(rest, _BLOCK)), uplo="L"
            )
            blocks.append((inverse**2).sum(axis=0))
        return np.concatenate(blocks)


@dataclass(frozen=True)
class Solution:
    """Fitted values, their working weights and -2 ln(restricted likelihood) + ln|P|, or NaN."""

    fitted: Floats
    weights: Floats
    criterion: Floats


Solver = Callable[[Floats, Floats, Penalty, Floats, Floats | None], Solution]


def solve_gaussian(
    values: Floats, weights: Floats, penalty: Penalty, smoothing: Floats, start: Floats | None
) -> Solution:
    """Solve (W + P) v = W u, and again on what is left until rounding no longer shows."""
    fitted = np.zeros(values.shape) if start is None else start.copy()
    log_determinant, converged = np.zeros(len(values)), np.zeros(len(values), dtype=bool)
    scale = np.abs(values).max(axis=-1)
    active = np.flatnonzero(penalty.determined(np.sign(weights)))
    for _ in range(_MAX_ITERATIONS):
        w, h, v = weights[active], smoothing[active], fitted[active]
        score = w * (values[active] - v) - penalty.apply(v, h)
        step, log_determinant[active] = _newton_step(w, score, penalty, h)
        fitted[active] += step
        size = np.abs(step).max(axis=-1)
        converged[active] = size <= _TOLERANCE * scale[active]
        active = active[np.isfinite(size) & ~converged[active]]
        if active.size == 0:
            break
    fitted[~converged] = np.nan
    loss = (weights * (values - fitted) ** 2).sum(axis=-1) + penalty.roughness(fitted, smoothing)
    return Solution(fitted, weights, loss + log_determinant)


def solve_poisson(
    deaths: Floats, exposure: Floats, penalty: Penalty, smoothing: Floats, start: Floats | None
) -> Solution:
    """Minimise deviance + v'Pv by Newton's method, halving any step that does not lower it."""

    def expected(log_rate: Floats, rows: Ints) -> Floats:
        # The cap only meets trial steps, and extrapolation into cells without exposure.
        return exposure[rows] * np.exp(np.minimum(log_rate, 100.0))

    def loss(log_rate: Floats, rows: Ints) -> Floats:
        terms = expected(log_rate, rows) - deaths[rows] * (1 + log_rate - log_crude[rows])
        return 2 * terms.sum(axis=-1) + penalty.roughness(log_rate, smoothing[rows])

    every, total = np.arange(len(deaths)), deaths.sum(axis=-1)
    log_crude = np.log(np.where(deaths > 0, ratio(deaths, exposure), 1.0))
    level = np.log(np.where(total > 0, ratio(total, exposure.sum(axis=-1)), 1.0))
    fitted = level[:, None] + np.zeros(deaths.shape) if start is None else start.copy()
    log_determinant, converged = np.zeros(len(deaths)), np.zeros(len(deaths), dtype=bool)
    current, active = loss(fitted, every), every[total > 0]
    for _ in range(_MAX_ITERATIONS):
        h, v = smoothing[active], fitted[active]
        mean = expected(v, active)
        score = deaths[active] - mean - penalty.apply(v, h)
        step, log_determinant[active] = _newton_step(mean, score, penalty, h)
        size = np.abs(step).max(axis=-1)
        allowed = current[active] + 1e-10 * (1 + total[active])
        for _ in range(_MAX_HALVINGS):
            current[active] = loss(v + step, active)
            worse = current[active] > allowed
            if not worse.any():
                break
            step[worse] /= 2
        fitted[active] += step
        converged[active] = size <= _TOLERANCE
        active = active[size > _TOLERANCE]
        if active.size == 0:
            break
    # Where no maximum exists, the steps can die away only because fitted deaths have vanished.
    converged[converged] = penalty.determined(expected(fitted[converged], every[converged]))
    fitted[~converged] = np.nan
    criterion = np.where(converged, current + log_determinant, np.nan)
    return Solution(fitted, expected(fitted, every), criterion)


def _newton_step(
    weights: Floats, score: Floats, penalty: Penalty, smoothing: Floats
) -> tuple[Floats, Floats]:
    """Solve (W + P) step = score, and give ln|W + P|. Both are NaN where it is singular."""
    if np.isfinite(weights + score).all() and score.size:
        factor, step, failure = scipy.linalg.lapack.dpbsv(
            penalty.band(weights, smoothing), score.ravel(), lower=1, overwrite_ab=1
        )
        if not failure and (len(score) == 1 or np.isfinite(step).all()):
            return step.reshape(score.shape), 2 * np.log(factor[0]).reshape(score.shape).sum(
                axis=-1
            )
    if len(score) <= 1:
        return np.full(score.shape, np.nan), np.full(len(score), np.nan)
    # Halve the tables until the one that fails stands alone.
    middle = len(score) // 2
    first, second = (
        _newton_step(weights[half], score[half], penalty, smoothing[half])
        for half in (slice(middle), slice(middle, None))
    )
    return np.concatenate([first[0], second[0]]), np.append(first[1], second[1])


def reml_smoothing(solve: Solver, observed: Floats, sizes: Floats, penalty: Penalty) -> Floats:
    """The smoothing that maximises one table's restricted likelihood, or NaN if none is found.

    It minimises deviance + v'Pv + ln|W + P| - ln|P|, which is Laplace's approximation for Poisson
    counts. That can have several dips, so a grid comes before the local search.
    """
    axes = len(penalty.shape)
    unit = (observed if solve is solve_poisson else sizes).mean()
    start: Floats | None = None
    # Finite, so that the searches can do arithmetic on it.
    failed = 1e100

    def criterion(position: Floats | float) -> float:
        nonlocal start
        smoothing = unit * np.exp(position) * np.ones(axes)
        solution = solve(observed[None], sizes[None], penalty, smoothing[None], start)
        if np.isnan(solution.criterion[0]):
            return failed
        start = solution.fitted
        return float(solution.criterion[0]) - penalty.log_determinant(smoothing)

    grid = _SEARCH[::-1]
    scores = [criterion(position) for position in grid]
    best = int(np.argmin(scores))
    if scores[best] == failed:
        return np.full(axes, np.nan)
    if axes == 1:
        bounds = grid[min(best + 1, grid.size - 1)], grid[max(best - 1, 0)]
        found = scipy.optimize.minimize_scalar(criterion, bounds=bounds, options={"xatol": 1e-6})
    else:
        # Clipping inside the criterion, as bounds on the search can flatten the simplex.
        found = scipy.optimize.minimize(
            lambda position: criterion(np.clip(position, grid[-1], grid[0])),
            np.full(axes, grid[best]),
            method="Nelder-Mead",
            options={
                "initial_simplex": grid[best] - np.sign(grid[best] + 0.5) * np.eye(axes + 1, axes),
                "xatol": 1e-4,
                "fatol": 1e-6,
            },
        )
    position = np.clip(found.x, grid[-1], grid[0]) if found.fun <= scores[best] else grid[best]
    return unit * np.exp(position) * np.ones(axes)
