"""Ordinary least squares with prediction limits, and the usual tests on its residuals.

Observations lie on the last axis, before the terms where there are any. Leading axes are separate
fits. An observation with a NaN is left out.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from twmort.methods.arguments import (
    aligned,
    as_array,
    common_shape,
    confidence_level,
    numbers,
    with_axes,
)
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.graduation_tests import runs_of_signs
from twmort.methods.intervals import Estimate
from twmort.methods.results import Result

_COLLINEAR = 1e-12


@dataclass(frozen=True)
class Regression(Result):
    """The intercept is the first coefficient. A fit that the data do not determine is NaN."""

    coefficients: Floats
    covariance: Floats
    residuals: Floats
    observations: Ints
    residual_variance: Floats
    r_squared: Floats

    @property
    def freedom(self) -> Ints:
        return self.observations - self.coefficients.shape[-1]

    @property
    def adjusted_r_squared(self) -> Floats:
        return 1 - (1 - self.r_squared) * ratio(self.observations - 1, self.freedom)

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(np.diagonal(self.covariance, axis1=-2, axis2=-1))

    @property
    def p_values(self) -> Floats:
        t = ratio(self.coefficients, self.standard_errors)
        return 2 * scipy.special.stdtr(self.freedom[..., None], -np.abs(t))

    def predict(self, terms: ArrayLike, confidence: float = 0.95) -> Estimate:
        """Limits for a new observation: x'b +- t sqrt(s^2 + x' Var(b) x)."""
        x = _with_intercept(terms)
        if x.shape[-1] != self.coefficients.shape[-1]:
            raise ValueError(f"terms must have the fit's {self.coefficients.shape[-1] - 1} columns")
        common_shape(**{"the fits": self.coefficients.shape[:-1]}, terms=x.shape[:-2])
        value = (x * self.coefficients[..., None, :]).sum(axis=-1)
        variance = self.residual_variance[..., None] + ((x @ self.covariance) * x).sum(axis=-1)
        quantile = scipy.special.stdtrit(self.freedom, 0.5 + confidence_level(confidence) / 2)
        margin = quantile[..., None] * np.sqrt(variance)
        return Estimate(value, value - margin, value + margin)

    def _labels(self) -> dict[str, Any]:
        return {"term": None}

    def _columns(self) -> dict[str, Any]:
        names = "coefficients", "standard_errors", "p_values", "observations", "r_squared"
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class ResidualTest(Result):
    """A small p-value speaks against the assumption. It is NaN where there is nothing to test."""

    statistic: Floats
    p_value: Floats


def least_squares(terms: ArrayLike, response: ArrayLike) -> Regression:
    """b = (X'X)^-1 X'y, with an intercept added to the terms."""
    x = with_axes("terms", _with_intercept(terms), "observation", "term")
    y = with_axes("response", numbers("response", response), "observation")
    if x.shape[-2] != y.shape[-1]:
        raise ValueError(f"terms has {x.shape[-2]} observations, and response has {y.shape[-1]}")
    common_shape(terms=x.shape[:-2], response=y.shape[:-1])
    used = ~np.isnan(y + x.sum(axis=-1))
    x, y, count = np.where(used[..., None], x, 0.0), np.where(used, y, 0.0), used.sum(axis=-1)
    size, gram = x.shape[-1], x.swapaxes(-1, -2) @ x
    # Terms differ in scale by thousands, which would otherwise pass for collinearity.
    length = np.sqrt(np.diagonal(gram, axis1=-2, axis2=-1))
    scale = length[..., None] * length[..., None, :]
    unit = ratio(gram, scale, empty=0.0)
    solvable = ((np.linalg.eigvalsh(unit)[..., 0] > _COLLINEAR) & (count > size))[..., None, None]
    inverse = ratio(np.linalg.inv(np.where(solvable, unit, np.eye(size))), scale * solvable)
    coefficients = inverse @ (x.swapaxes(-1, -2) @ y[..., None])
    residuals = y - (x @ coefficients)[..., 0]
    unexplained = (residuals**2).sum(axis=-1)
    total = (used * (y - ratio(y.sum(axis=-1), count)[..., None]) ** 2).sum(axis=-1)
    variance = ratio(unexplained, count - size)
    return Regression(
        coefficients[..., 0],
        inverse * variance[..., None, None],
        np.where(used, residuals, np.nan),
        count,
        variance,
        np.maximum(1 - ratio(unexplained, total), 0.0),
    )


def normality_test(residuals: ArrayLike) -> ResidualTest:
    """Kolmogorov-Smirnov against a normal with the residuals' own mean and variance.

    The p-value has Stephens's (1970) correction for sample size. As in the usual test, it does not
    allow for the estimated parameters, so it rejects too seldom.
    """
    residuals = _residuals(residuals)
    count, mean, variance = _moments(residuals)
    z = ratio(np.sort(residuals) - mean[..., None], np.sqrt(variance)[..., None])
    above = ratio(np.arange(1, z.shape[-1] + 1), count[..., None]) - scipy.special.ndtr(z)
    distance = np.fmax.reduce(np.maximum(above, ratio(1, count)[..., None] - above), axis=-1)
    root = np.sqrt(count)
    return ResidualTest(
        distance, scipy.special.kolmogorov((root + 0.12 + ratio(0.11, root)) * distance)
    )


def variance_tests(residuals: ArrayLike, order: ArrayLike) -> dict[tuple[int, int], ResidualTest]:
    """Two-sided F tests between the residuals of each pair of quartiles (1 to 4) of `order`."""
    ordered = _in_order(residuals, order)
    held = ~np.isnan(ordered)
    quartile = np.floor(ratio(4 * (held.cumsum(axis=-1) - 1), held.sum(axis=-1, keepdims=True)))
    groups = {q + 1: _moments(np.where(quartile == q, ordered, np.nan)) for q in range(4)}
    tests = {}
    for a, b in combinations(groups, 2):
        statistic = ratio(groups[a][2], groups[b][2])
        below = scipy.special.fdtr(groups[a][0] - 1, groups[b][0] - 1, statistic)
        tests[a, b] = ResidualTest(statistic, 2 * np.minimum(below, 1 - below))
    return tests


def runs_test(residuals: ArrayLike, order: ArrayLike) -> ResidualTest:
    """The exact chance of so few runs of one sign, with the residuals in rising `order`."""
    runs, p_value = runs_of_signs(np.nan_to_num(np.sign(_in_order(residuals, order))))
    return ResidualTest(np.where(runs > 0, runs, np.nan), p_value)


def _with_intercept(terms: ArrayLike) -> Floats:
    x = numbers("terms", terms)
    if not x.ndim:
        raise ValueError("terms must have a column for each term")
    return np.concatenate([np.ones((*x.shape[:-1], 1)), x], axis=-1)


def _residuals(residuals: ArrayLike) -> Floats:
    return with_axes("residuals", numbers("residuals", residuals), "observation")


def _in_order(residuals: ArrayLike, order: ArrayLike) -> Floats:
    """A residual whose place is missing is left out. Dates give an order as well as numbers do."""
    given = as_array("order", order)
    if given.dtype.kind == "M":
        given = np.where(np.isnat(given), np.nan, given.astype(np.int64))
    keys = with_axes("order", numbers("order", given), "observation")
    values, keys = aligned(residuals=_residuals(residuals), order=keys)
    positions = np.argsort(keys, kind="stable")
    return np.take_along_axis(np.where(np.isnan(keys), np.nan, values), positions, axis=-1)


def _moments(values: Floats) -> tuple[Ints, Floats, Floats]:
    count = (~np.isnan(values)).sum(axis=-1)
    mean = ratio(np.nansum(values, axis=-1), count)
    squares = np.nansum((values - mean[..., None]) ** 2, axis=-1)
    return count, mean, ratio(squares, np.maximum(count - 1, 0))
