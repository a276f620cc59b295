"""Continuous piecewise lines, y = b0 + b1 x + sum(c (x - knot) where x > knot).

Source: Yue, Wang and Lu, equation 3. Knots lie on the 5th, 10th, ..., 95th percentiles of x. They are
added one at a time, and after each addition every knot moves to its best place given the others.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.arguments import flags, instance, numbers, one_each, whole_number, with_axes
from twmort.methods.arrays import Flags, Floats, Ints
from twmort.methods.results import Result

TEST_SHARE = 0.2

_PERCENTILES = np.arange(5, 100, 5)
# Keeps a knot that has no training data beyond it from making the equations singular.
_RIDGE = 1e-9


@dataclass(frozen=True)
class PiecewiseLines(Result):
    """A line for each training set. `intercepts` and `slopes` are by segment, and `fitted` by point."""

    knots: Floats
    intercepts: Floats
    slopes: Floats
    fitted: Floats

    def _labels(self) -> dict[str, Any]:
        return {"segment": None}

    def _columns(self) -> dict[str, Any]:
        """A segment starts at a knot, which the first does not have."""
        starts = np.insert(self.knots, 0, np.nan, axis=-1)
        return {"knots": starts, "intercepts": self.intercepts, "slopes": self.slopes}


def piecewise_lines(
    x: ArrayLike, y: ArrayLike, most_knots: int = 5, training: ArrayLike | None = None
) -> list[PiecewiseLines]:
    """Least squares with 0 to `most_knots` knots, on each row of `training`; by default on all points.

    Only a set's own responses place its knots, so its other points are a fair test.
    """
    x = with_axes("x", numbers("x", x, missing=False), "point", leading=False)
    y, most_knots = _responses(y, x.size, "x"), whole_number("most_knots", most_knots, 0)
    places = np.unique(np.percentile(x, _PERCENTILES))
    places = places[(places > x.min()) & (places < x.max())]
    if places.size < max(most_knots, 1):
        raise ValueError(f"x has too few distinct values for most_knots = {most_knots}")
    weights = np.ones((1, x.size)) if training is None else _sets(training, x.size).astype(float)
    hinges = np.maximum(x[:, None] - places, 0.0)
    basis = np.column_stack([np.ones(x.size), x / x.std(), hinges / x.std()])
    size, sets = basis.shape[1], np.arange(len(weights))[:, None, None]
    products = (basis[:, :, None] * basis[:, None, :]).reshape(x.size, -1)
    gram = (weights @ products).reshape(-1, size, size) + _RIDGE * np.eye(size)
    moments = weights @ (basis * y[:, None])

    def solve(columns: Ints, right: Floats) -> Floats:
        return np.linalg.solve(gram[sets, columns[:, :, None], columns[:, None, :]], right)

    def with_best_knot(columns: Ints) -> Ints:
        cross = gram[sets[..., 0], columns]
        projection = solve(columns, cross)
        own = np.take_along_axis(moments, columns, axis=1)
        left = np.diagonal(gram, axis1=1, axis2=2) - (cross * projection).sum(axis=1)
        gain = (moments - (own[..., None] * projection).sum(axis=1)) ** 2 / np.maximum(left, _RIDGE)
        np.put_along_axis(gain, columns, -1.0, axis=1)
        return np.column_stack([columns, gain.argmax(axis=1)])

    lines, columns = [], np.tile([0, 1], (len(weights), 1))
    for count in range(most_knots + 1):
        if count:
            columns = with_best_knot(columns)
            for _ in range(3 * count):
                columns = with_best_knot(np.delete(columns, 2, axis=1))
        columns = np.sort(columns)
        b = solve(columns, np.take_along_axis(moments, columns, axis=1)[..., None])[..., 0]
        spread = np.zeros(moments.shape)
        np.put_along_axis(spread, columns, b, axis=1)
        knots, changes = places[columns[:, 2:] - 2], b[:, 1:] / x.std()
        intercepts = np.column_stack([b[:, 0], -changes[:, 1:] * knots]).cumsum(axis=1)
        lines.append(PiecewiseLines(knots, intercepts, changes.cumsum(axis=1), spread @ basis.T))
    return lines


def random_splits(points: int, repeats: int, generator: np.random.Generator) -> Flags:
    """Training sets of four fifths of the points."""
    points, repeats = whole_number("points", points, 1), whole_number("repeats", repeats, 1)
    training = np.arange(points) >= round(TEST_SHARE * points)
    return instance("generator", generator, np.random.Generator).permuted(
        np.tile(training, (repeats, 1)), axis=1
    )


def held_out_errors(x: ArrayLike, y: ArrayLike, training: ArrayLike, most_knots: int = 5) -> Floats:
    """By number of knots and training set, the mean absolute error on the other points, in per cent."""
    lines, y = piecewise_lines(x, y, most_knots, training), numbers("y", y)
    training = _sets(training, y.size)
    return np.array(
        [100 * np.abs(line.fitted / y - 1).mean(axis=1, where=~training) for line in lines]
    )


def split_standard_error(errors: ArrayLike) -> Floats:
    """Of the mean over random splits, which overlap (Nadeau and Bengio, 2003)."""
    errors = with_axes("errors", numbers("errors", errors), "split")
    if errors.shape[-1] < 2:
        raise ValueError("errors must be of at least two splits")
    overlap = TEST_SHARE / (1 - TEST_SHARE)
    return errors.std(axis=-1, ddof=1) * np.sqrt(1 / errors.shape[-1] + overlap)


def akaike(line: PiecewiseLines, y: ArrayLike) -> Floats:
    """n (ln(2 pi RSS/n) + 1) + 2 p. The variance is a parameter, and each knot is two."""
    y = _responses(y, instance("line", line, PiecewiseLines).fitted.shape[-1], "line")
    variance = np.maximum(((y - line.fitted) ** 2).mean(axis=-1), np.finfo(float).tiny)
    return y.size * (np.log(2 * np.pi * variance) + 1) + 2 * (3 + 2 * line.knots.shape[-1])


def _responses(y: ArrayLike, points: int, of: str) -> Floats:
    return one_each("y", with_axes("y", numbers("y", y, missing=False), "point"), points, of)


def _sets(training: ArrayLike, points: int) -> Flags:
    sets = np.atleast_2d(flags("training", training))
    if sets.shape[1:] != (points,):
        raise ValueError(f"training must have a row for each set, of the {points} points of x")
    return sets
