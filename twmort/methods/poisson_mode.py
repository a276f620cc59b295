"""Poisson regression with a normal prior, for many tables that share one design."""

from dataclasses import dataclass

import numpy as np

from twmort.methods.arrays import Flags, Floats

_TOLERANCE = 1e-9
_MAX_ITERATIONS = 100


@dataclass(frozen=True)
class Mode:
    """The most probable coefficients, and the inverse of the curvature there."""

    coefficients: Floats
    covariance: Floats
    converged: Flags


def poisson_mode(
    deaths: Floats,
    expected: Floats,
    design: Floats,
    precision: Floats,
    mean: Floats | float = 0.0,
    start: Floats | None = None,
    weights: Floats | None = None,
) -> Mode:
    """Maximise the likelihood of deaths ~ Poisson(expected exp(X b)) less (b - mean)' P (b - mean) / 2.

    Tables are rows and cells are columns. Newton's method; a table stops when its own step is small.
    `weights` multiply each table's P.
    """
    size = design.shape[1]
    centre = np.broadcast_to(mean, (len(deaths), size))
    coefficients = np.array(centre if start is None else start)
    pairs = (design[:, :, None] * design[:, None, :]).reshape(len(design), -1)
    curvature = np.zeros((len(deaths), size, size))
    active, observed, widest = np.arange(len(deaths)), deaths @ design, np.abs(design).max(axis=0)
    # The trace of a ridge keeps a table without any deaths solvable, though it never converges.
    weight = np.ones((len(deaths), 1)) if weights is None else weights[:, None]
    ridged = weight[..., None] * precision + 1e-12 * np.eye(size)
    for _ in range(_MAX_ITERATIONS):
        rows = slice(None) if active.size == len(deaths) else active
        fitted = coefficients[rows] @ design.T
        np.exp(fitted, out=fitted)
        fitted *= expected[rows]
        curvature[rows] = (fitted @ pairs).reshape(-1, size, size) + ridged[rows]
        pull = weight[rows] * ((coefficients[rows] - centre[rows]) @ precision)
        score = observed[rows] - fitted @ design - pull
        step = np.linalg.solve(curvature[rows], score[..., None])[..., 0]
        # The most that any log rate moves. A bound on it will do, unless the step may need shortening.
        reach = np.abs(step) @ widest
        reach[reach > 1] = np.abs(step[reach > 1] @ design.T).max(axis=-1)
        coefficients[active] += step / np.maximum(reach, 1.0)[:, None]
        active = active[reach >= _TOLERANCE]
        if active.size == 0:
            break
    return Mode(
        coefficients,
        np.linalg.inv(curvature).astype(float),
        ~np.isin(np.arange(len(deaths)), active),
    )


def hat_basis(ages: Floats, knots: Floats) -> Floats:
    """Linear B-splines: one column for each knot, flat beyond the first and last."""
    return np.column_stack([np.interp(ages, knots, unit) for unit in np.eye(len(knots))])
