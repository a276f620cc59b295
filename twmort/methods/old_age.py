"""Makeham's and Kannisto's laws of mortality, fitted by Poisson likelihood."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from twmort.methods.ages import age_points
from twmort.methods.arrays import Flags, Floats, Ints, ratio
from twmort.methods.at_risk import deaths_and_exposure
from twmort.methods.gompertz import gompertz_line
from twmort.methods.results import Result

_TOLERANCE = 1e-8
_MAX_ITERATIONS = 200
_MAX_HALVINGS = 30
_MAX_SLOPE = 2.0
_SINGULAR = 1e-13

# From parameters (one row a table) and ages to the hazard and its gradient in the parameters.
_Law = Callable[[Floats, Floats], tuple[Floats, Floats]]


@dataclass(frozen=True)
class Makeham(Result):
    """hazard = constant + exp(intercept + slope age). All NaN where the fit did not converge."""

    intercept: Floats
    slope: Floats
    constant: Floats
    converged: Flags

    def hazard(self, ages: ArrayLike) -> Floats:
        """The hazard per year at each age, on a new last axis."""
        line = self.intercept[..., None] + self.slope[..., None] * age_points(ages)
        return self.constant[..., None] + np.exp(line)


@dataclass(frozen=True)
class Kannisto(Result):
    """logit(hazard) = intercept + slope age. Both are NaN where the fit did not converge."""

    intercept: Floats
    slope: Floats
    converged: Flags

    def hazard(self, ages: ArrayLike) -> Floats:
        """The hazard per year at each age, on a new last axis."""
        return scipy.special.expit(
            self.intercept[..., None] + self.slope[..., None] * age_points(ages)
        )


def makeham_poisson(deaths: ArrayLike, exposure: ArrayLike, ages: ArrayLike) -> Makeham:
    """Fit Makeham (1860), with deaths Poisson around exposure times the hazard at `ages`.

    The constant is kept from going negative, so where the data want none the fit is Gompertz's.
    """
    (intercept, slope, constant), converged = _fit(_makeham, deaths, exposure, ages)
    return Makeham(intercept, slope, constant, converged)


def kannisto_poisson(deaths: ArrayLike, exposure: ArrayLike, ages: ArrayLike) -> Kannisto:
    """Fit a logistic hazard that levels off at 1, by the same likelihood as `makeham_poisson`.

    Source: Thatcher, Kannisto and Vaupel (1998).
    """
    (intercept, slope), converged = _fit(_kannisto, deaths, exposure, ages)
    return Kannisto(intercept, slope, converged)


def _makeham(parameters: Floats, x: Floats) -> tuple[Floats, Floats]:
    rising = np.exp(np.clip(parameters[:, :1] + parameters[:, 1:2] * x, -100.0, 100.0))
    return parameters[:, 2:] + rising, np.stack([rising, rising * x, np.ones_like(rising)], -1)


def _kannisto(parameters: Floats, x: Floats) -> tuple[Floats, Floats]:
    line = np.maximum(parameters[:, :1] + parameters[:, 1:] * x, -100.0)
    change = scipy.special.expit(line) * scipy.special.expit(-line)
    return scipy.special.expit(line), np.stack([change, change * x], -1)


def _fit(
    law: _Law, deaths: ArrayLike, exposure: ArrayLike, ages: ArrayLike
) -> tuple[Floats, Flags]:
    """Parameters on the first axis, starting from the Gompertz line. Deaths need exposure."""
    d, n = deaths_and_exposure(deaths, exposure)
    x, leading = age_points(ages, d.shape[-1]), d.shape[:-1]
    d, n = np.where(n == 0, 0.0, d).reshape(-1, x.size), n.reshape(-1, x.size)
    centre = x.mean()
    line = gompertz_line(d, n, x - centre)
    if law is _makeham:
        start = [line.intercept, line.slope, np.zeros(len(d))]
    else:
        start = [scipy.special.logit(np.exp(np.minimum(line.intercept, np.log(0.5)))), line.slope]
    parameters, converged = _score(law, np.stack(start, axis=-1), d, n, x - centre)
    parameters[~converged] = np.nan
    parameters[:, 0] -= centre * parameters[:, 1]
    return parameters.T.reshape(len(start), *leading), converged.reshape(leading)


def _score(law: _Law, start: Floats, d: Floats, n: Floats, x: Floats) -> tuple[Floats, Flags]:
    """Fisher scoring, halving steps that lower the likelihood. A third parameter stays >= 0."""

    def loss(trial: Floats, rows: Ints) -> Floats:
        hazard = law(trial, x)[0]
        return (n[rows] * hazard - d[rows] * np.log(hazard)).sum(axis=-1)

    parameters, converged = start.copy(), np.zeros(len(d), dtype=bool)
    floor = np.array([-np.inf, -np.inf, 0.0])[: start.shape[-1]]
    active = np.flatnonzero(np.isfinite(start).all(axis=-1))
    for _ in range(_MAX_ITERATIONS):
        now = parameters[active]
        hazard, gradient = law(now, x)
        score = ((d[active] / hazard - n[active])[:, None, :] @ gradient)[:, 0]
        information = gradient.mT @ ((n[active] / hazard)[..., None] * gradient)
        step = _step(information, score, np.zeros(now.shape, dtype=bool))
        held = (now == floor) & (step < 0)
        if held.any():
            step = _step(information, score, held)
        size = np.abs(step).max(axis=-1)
        # Stop at the floor without changing direction, so that the step still leads uphill.
        room = np.where(step < 0, ratio(floor - now, step), np.inf).min(axis=-1)
        step *= np.minimum(room * (1 + 1e-9), 1 / np.maximum(size, 1.0))[:, None]
        before = loss(now, active)
        allowed = before + 1e-14 * np.abs(before)
        for _ in range(_MAX_HALVINGS):
            worse = loss(np.maximum(now + step, floor), active) > allowed
            if not worse.any():
                break
            step[worse] /= 2
        parameters[active] = np.maximum(now + step, floor)
        converged[active] = size <= _TOLERANCE
        active = active[(size > _TOLERANCE) & (np.abs(parameters[active, 1]) <= _MAX_SLOPE)]
        if active.size == 0:
            break
    return parameters, converged


def _step(information: Floats, score: Floats, held: Flags) -> Floats:
    """The scoring step in the parameters not held, or NaN where the data do not fix them."""
    identity = np.eye(score.shape[-1])
    matrix = np.where(held[:, None, :] | held[:, :, None], identity, information)
    scale = ratio(1.0, np.sqrt(np.diagonal(matrix, axis1=1, axis2=2)), empty=0.0)
    matrix = matrix * scale[:, None, :] * scale[:, :, None]
    singular = np.linalg.det(matrix) <= _SINGULAR
    matrix[singular] = identity
    step = scale * np.linalg.solve(matrix, (scale * score * ~held)[..., None])[..., 0]
    return np.where(singular[:, None], np.nan, step)
