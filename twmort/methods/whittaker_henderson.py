"""Whittaker-Henderson graduation over age, or over year and age.

Sources: Whittaker (1923) and Henderson (1924); Biessy (2023) for the Poisson form, the choice of
smoothing by restricted maximum likelihood (REML) and the standard errors.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.arguments import (
    aligned,
    common_shape,
    counts,
    in_one_order,
    numbers,
    whole_number,
    whole_numbers,
    with_axes,
)
from twmort.methods.arrays import Flags, Floats
from twmort.methods.at_risk import deaths_and_exposure
from twmort.methods.penalised import Penalty, Solver, reml_smoothing, solve_gaussian, solve_poisson
from twmort.methods.results import Result

Smoothing = ArrayLike | Literal["reml"]
_AXES = "year", "age"


@dataclass(frozen=True)
class Graduation(Result):
    """Graduated values. A table that did not converge is NaN throughout.

    `smoothing` has one value per table or, in two dimensions, a (year, age) pair. `weights` is W:
    those given, or the fitted deaths of a Poisson fit.
    """

    fitted: Floats
    smoothing: Floats
    converged: Flags
    weights: Floats
    _penalty: Penalty = field(repr=False)

    @cached_property
    def standard_error(self) -> Floats:
        """sqrt(diag((W + P)^-1)), computed on first use. It takes weights as inverse variances."""
        weights = self.weights.reshape(-1, int(np.prod(self._penalty.shape)))
        smoothing = self.smoothing.reshape(-1, len(self._penalty.shape))
        variance = np.full(weights.shape, np.nan)
        for row in np.flatnonzero(self.converged):
            variance[row] = self._penalty.variance(weights[row], smoothing[row])
        return np.sqrt(variance).reshape(self.fitted.shape)

    @property
    def effective_dimension(self) -> Floats:
        """trace((W + P)^-1 W): the number of parameters that the fit is worth."""
        axes = tuple(range(-len(self._penalty.shape), 0))
        return np.asarray((self.weights * self.standard_error**2).sum(axis=axes))

    def _labels(self) -> dict[str, Any]:
        return dict.fromkeys(_AXES[-len(self._penalty.shape) :])

    def _columns(self) -> dict[str, Any]:
        names = "fitted", "standard_error", "weights", "converged"
        return {name: getattr(self, name) for name in names}


def whittaker(
    values: ArrayLike, weights: ArrayLike, smoothing: Smoothing, order: int = 2
) -> Graduation:
    """Minimise sum(w (v - u)^2) + h sum((differences of v of the given order)^2) over v.

    `smoothing` is h: a number, an array over the leading axes, or "reml". REML takes the weights
    as inverse variances, as deaths are for log rates. A value with weight 0 may be NaN and is
    filled in. A table fails if any other is missing, or if fewer than `order` have weight.
    """
    return _gaussian(values, weights, smoothing, (whole_number("order", order),))


def whittaker_matrix(weights: Floats, smoothing: float, order: int = 2) -> Floats:
    """The matrix S, for each table's weights, such that `whittaker` of a row u is u S.

    It is for many series of a few ages that share their weights. It is NaN where `whittaker` fails.
    """
    identity = np.eye(weights.shape[-1])
    rows = weights.reshape(-1, len(identity))
    usable = np.asarray(np.isfinite(rows).all(axis=-1))
    usable[usable] = Penalty(identity.shape[:1], (order,)).determined(np.sign(rows[usable]))
    differences, diagonal = np.diff(identity, order, axis=0), rows[usable, None] * identity
    matrices = np.full((len(rows), *identity.shape), np.nan)
    matrices[usable] = np.linalg.solve(
        diagonal + smoothing * differences.T @ differences, diagonal
    ).mT
    return matrices.reshape(*weights.shape, len(identity))


def whittaker_poisson(
    deaths: ArrayLike, exposure: ArrayLike, smoothing: Smoothing, order: int = 2
) -> Graduation:
    """Log rates v that minimise Poisson deviance + h sum((differences of v of the order)^2).

    `smoothing` is as in `whittaker`. Zero deaths are data; an age without exposure is filled in,
    and deaths there are left out. A table fails where no maximum exists: it has no deaths, or they
    lie at too few ages to fix a polynomial of degree `order` - 1.
    """
    return _poisson(deaths, exposure, smoothing, (whole_number("order", order),))


def whittaker_2d(
    values: ArrayLike, weights: ArrayLike, smoothing: Smoothing, order: tuple[int, int] = (2, 2)
) -> Graduation:
    """`whittaker` on the last two axes, year and age, with a penalty along each.

    `order` and `smoothing` are (year, age) pairs. `smoothing` may also be one number for both, an
    array with the pair on its last axis, or "reml".
    """
    return _gaussian(values, weights, smoothing, _pair(order))


def whittaker_poisson_2d(
    deaths: ArrayLike, exposure: ArrayLike, smoothing: Smoothing, order: tuple[int, int] = (2, 2)
) -> Graduation:
    """`whittaker_poisson` on the last two axes, year and age, with settings as in `whittaker_2d`."""
    return _poisson(deaths, exposure, smoothing, _pair(order))


def _pair(order: tuple[int, int]) -> tuple[int, ...]:
    orders = whole_numbers("order", order)
    if orders.shape != (2,):
        raise ValueError("order must be a (year, age) pair")
    return tuple(orders.tolist())


def _gaussian(
    values: ArrayLike, weights: ArrayLike, smoothing: Smoothing, orders: tuple[int, ...]
) -> Graduation:
    in_one_order(values=values, weights=weights)
    # The log of a rate of zero is infinite, and has no weight.
    given = with_axes("values", numbers("values", values, infinite=True), *_AXES[-len(orders) :])
    u, w = aligned(values=given, weights=numbers("weights", weights, 0))
    if (np.isinf(u) & (w > 0)).any():
        raise ValueError("values must be finite wherever weights is above zero")
    return _graduate(solve_gaussian, u, w, smoothing, orders)


def _poisson(
    deaths: ArrayLike, exposure: ArrayLike, smoothing: Smoothing, orders: tuple[int, ...]
) -> Graduation:
    d, n = deaths_and_exposure(deaths, exposure, axes=_AXES[-len(orders) :], any_scale=True)
    return _graduate(solve_poisson, d, n, smoothing, orders)


def _graduate(
    solve: Solver, observed: Floats, sizes: Floats, smoothing: Smoothing, orders: tuple[int, ...]
) -> Graduation:
    """Lay the tables out in rows, set aside those with missing data, and solve the rest."""
    axes, shape = len(orders), observed.shape
    reml = isinstance(smoothing, str)
    if reml and smoothing != "reml":
        raise ValueError(f"smoothing must be a number, an array or 'reml', not {smoothing!r}")
    (given,) = counts(smoothing=1.0 if reml else smoothing)
    given = given[..., None] if axes == 1 else given
    if given.shape[-1:] not in ((), (1,), (axes,)):
        raise ValueError(
            "smoothing must be one number, or have a (year, age) pair on its last axis"
        )
    penalty = Penalty(shape[-axes:], orders)
    leading = common_shape(**{"the tables": shape[:-axes]}, smoothing=given.shape[:-1])
    shape, cells = (*leading, *penalty.shape), int(np.prod(penalty.shape))
    h = np.broadcast_to(given, (*leading, axes)).reshape(-1, axes).copy()
    sizes = np.broadcast_to(sizes, shape).reshape(-1, cells)
    observed = np.where(sizes == 0, 0.0, np.broadcast_to(observed, shape).reshape(-1, cells))

    usable = (np.isfinite(observed) & np.isfinite(sizes)).all(axis=-1)
    if reml:
        h[:] = np.nan
        for row in np.flatnonzero(usable):
            h[row] = reml_smoothing(solve, observed[row], sizes[row], penalty)
    usable &= np.isfinite(h).all(axis=-1)
    solution = solve(observed[usable], sizes[usable], penalty, h[usable], None)
    fitted, weights = np.full(sizes.shape, np.nan), np.full(sizes.shape, np.nan)
    fitted[usable], weights[usable] = solution.fitted, solution.weights
    return Graduation(
        fitted.reshape(shape),
        h.reshape(leading if axes == 1 else (*leading, axes)),
        np.isfinite(fitted).all(axis=-1).reshape(leading),
        weights.reshape(shape),
        penalty,
    )
