"""Splitting grouped counts into single ages, with each group's total kept."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline, PchipInterpolator

from twmort.methods.ages import age_grid
from twmort.methods.arrays import Floats, Ints, counts, ratio

_KNOT_SPACING = 5
_TOLERANCE = 1e-7
_FULL_STEPS = 30
_MAX_ITERATIONS = 300


def ungroup_population(population: ArrayLike, bounds: ArrayLike) -> Floats:
    """Single ages from a monotone cubic through the cumulative counts (Fritsch and Butland, 1984).

    `bounds` are the groups' lower bounds followed by the end of the last one.
    """
    (grouped,) = counts(population=population)
    edges = age_grid(bounds, grouped.shape[-1] + 1)
    missing = np.isnan(grouped).any(axis=-1, keepdims=True)
    cumulative = np.insert(np.cumsum(np.nan_to_num(grouped), axis=-1), 0, 0.0, axis=-1)
    curve = PchipInterpolator(edges, cumulative, axis=-1)(np.arange(edges[0], edges[-1] + 1))
    return np.where(missing, np.nan, np.maximum(np.diff(curve, axis=-1), 0.0))


def ungroup_deaths(
    deaths: ArrayLike, bounds: ArrayLike, exposure: ArrayLike = 1.0, penalty: float = 1.0
) -> Floats:
    """Single ages by the penalised composite link model (Rizzi, Gampe and Eilers, 2015).

    Each group's deaths are Poisson with mean sum(exposure exp(B c)) over its ages, where B holds
    cubic B-splines and `penalty` weighs the squared second differences of c. The fit is then scaled
    to every group's observed total. A light penalty leaves little to scale, so the curve has no
    steps between groups.

    `bounds` are the groups' lower bounds followed by the end of the last one. `exposure` is by
    single age; without it the counts themselves are taken to be smooth. Leave out age 0, whose rate
    does not lie on a smooth curve.
    """
    (grouped,) = counts(deaths=deaths)
    edges = age_grid(bounds, grouped.shape[-1] + 1)
    group_of = np.repeat(np.arange(edges.size - 1), np.diff(edges))
    shape = (*grouped.shape[:-1], group_of.size)
    (person_years,) = counts(exposure=np.broadcast_to(np.asarray(exposure, float), shape))
    observed = grouped.reshape(-1, grouped.shape[-1])
    # A trace of exposure everywhere gives deaths in an empty group somewhere to go.
    fitted = person_years.reshape(-1, group_of.size) + 1e-3
    usable = np.isfinite(fitted).all(axis=-1) & (observed.sum(axis=-1) > 0)
    if edges.size > 2:
        fitted[usable] = _composite_link(observed[usable], fitted[usable], edges, penalty)
    totals = np.add.reduceat(fitted, edges[:-1] - edges[0], axis=-1)
    return (fitted * ratio(observed, totals)[:, group_of]).reshape(shape)


def _composite_link(observed: Floats, offset: Floats, edges: Ints, weight: float) -> Floats:
    """Fitted single-age deaths, by Fisher scoring.

    A table stops when its own step is small, so its result does not depend on the others.
    """
    span, starts = edges[-1] - edges[0], edges[:-1] - edges[0]
    pieces = int(np.ceil(span / _KNOT_SPACING))
    knots = np.arange(-3, pieces + 4) * span / pieces
    basis = BSpline.design_matrix(np.arange(span) + 0.5, knots, 3).toarray()
    first, second = (np.diff(np.eye(basis.shape[1]), order, axis=0) for order in (1, 2))
    # A trace of penalty on the slope keeps it finite when all deaths lie in one group.
    penalty = weight * second.T @ second + 1e-3 * first.T @ first

    level = np.log(observed.sum(axis=-1) / offset.sum(axis=-1))
    coefficients = np.repeat(level[:, None], basis.shape[1], axis=1)
    active = np.arange(len(observed))
    for iteration in range(_MAX_ITERATIONS):
        fitted = offset[active] * np.exp(coefficients[active] @ basis.T)
        mean = np.add.reduceat(fitted, starts, axis=-1)
        design = np.add.reduceat(fitted[..., None] * basis, starts, axis=-2) / mean[..., None]
        information = design.mT @ (mean[..., None] * design)
        score = (design.mT @ (observed[active] - mean)[..., None])[..., 0]
        score -= coefficients[active] @ penalty
        step = np.linalg.solve(information + penalty, score[..., None])[..., 0]
        size = np.abs(step).max(axis=-1)
        # Scoring can circle on sparse counts; shorter steps settle it.
        damping = 1.0 if iteration < _FULL_STEPS else 0.3
        coefficients[active] += damping * step / np.maximum(size, 1.0)[:, None]
        active = active[size >= _TOLERANCE]
        if active.size == 0:
            break
    return np.asarray(offset * np.exp(coefficients @ basis.T))
