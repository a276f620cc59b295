"""Joinpoint regression (Kim and others, 2000), on the conventions of the National Cancer Institute's program."""

from dataclasses import dataclass
from math import comb
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from twmort.methods.arguments import (
    aligned,
    calendar_years,
    confidence_level,
    flag,
    in_one_order,
    numbers,
    positive,
    whole_number,
    with_axes,
)
from twmort.methods.arrays import Floats, Ints
from twmort.methods.intervals import Estimate, normal_quantile
from twmort.methods.results import Result

# The program's own limit: one joinpoint from 7 years, and one more for each further 5, up to five.
_FIRST_AT, _ONE_MORE_EVERY, _MOST = 7, 5, 5
# Sets of joinpoints that are searched: when their number is chosen, and at all.
_QUICK_GRID, _LARGEST_GRID = 200_000, 5_000_000
_MOST_YEARS = 500
# The plain BIC bends a short straight series too often. At this penalty it is about one in twenty.
_LEAST_PENALTY = 7.0
# Less than this share of a series' variation is rounding.
_EXACT = 1e-12


@dataclass(frozen=True)
class Joinpoint(Result):
    """`joinpoints` are years. `segments` has the annual change between them, and `average` over all years.

    Where series have different numbers of joinpoints, the shorter lists end in NaN.
    """

    joinpoints: Floats
    segments: Estimate
    average: Estimate
    fitted: Floats

    _axes = ("segment",)

    def _labels(self) -> dict[str, Any]:
        return {"segment": 1 + np.arange(self.segments.value.shape[-1])}

    def _columns(self) -> dict[str, Any]:
        return vars(self.segments)


def joinpoint(
    years: ArrayLike,
    rates: ArrayLike,
    standard_errors: ArrayLike,
    joinpoints: int | None = None,
    *,
    breaks: ArrayLike = (),
    log: bool = True,
    confidence: float = 0.95,
) -> Joinpoint:
    """A continuous piecewise line in the log rate, with weights (rate/se)^2. Years are on the last axis.

    Changes are per cent a year. With `log` off, the line is in the values and changes are in their unit.
    The line may jump at each of `breaks`, the first years after a change in coding.

    Joinpoints are on the years, with two or more years before, between and after them. Unless it is
    given, their number minimises a BIC of the weighted squares: the k-th joinpoint adds
    (n - p - k) ln(SSE[k] / SSE[k-1]) + max(2 ln n, 7), where p counts the straight line's coefficients.

    A segment's error comes from separate lines fitted without the joinpoint years, with one variance
    and t limits. The average weighs the slopes by length, and has normal limits if there are several.
    """
    x, y, weights = _series(years, rates, standard_errors, flag("log", log))
    level, series = confidence_level(confidence), y.shape[:-1]
    era = np.unique(
        np.searchsorted(np.sort(calendar_years("breaks", breaks), axis=None), x, "right"),
        return_inverse=True,
    )[1]
    if x.size < era[-1] + 3:
        raise ValueError(f"years must number {era[-1] + 3} or more, but there are {x.size}")
    y, weights = y.reshape(-1, x.size), weights.reshape(-1, x.size)
    grid = _Grid(x, era)
    most = grid.most(None if joinpoints is None else whole_number("joinpoints", joinpoints, 0))
    squares, knots = grid.search(y, weights, most)
    counts = np.full(len(y), most) if joinpoints is not None else grid.chosen(squares)

    width = counts.max(initial=0)
    found, segments = np.full((len(y), width), np.nan), np.full((3, len(y), width + 1), np.nan)
    average, fitted = np.empty((3, len(y))), np.empty(y.shape)
    for count in np.unique(counts):
        own = counts == count
        at = knots[count][own]
        slopes, fitted[own] = grid.fit(y[own], weights[own], at)
        errors, freedom = grid.slope_errors(y[own], weights[own], at)
        t = scipy.special.stdtrit(freedom, 0.5 + level / 2)
        shares = np.diff(x[at], prepend=x[0], append=x[-1]) / (x[-1] - x[0])
        spread = np.sqrt(((shares * errors) ** 2).sum(axis=-1))
        found[own, :count] = x[at]
        segments[:, own, : count + 1] = _with_limits(slopes, t[:, None] * errors)
        average[:, own] = _with_limits(
            (shares * slopes).sum(axis=-1), (normal_quantile(level) if count else t) * spread
        )
    if log:
        with np.errstate(over="ignore"):
            segments, average = 100 * np.expm1(segments), 100 * np.expm1(average)
        fitted = np.exp(fitted)
    turns: Any = found if np.isnan(found).any() else found.astype(np.int64)
    return Joinpoint(
        turns.reshape(*series, width),
        Estimate(*segments.reshape(3, *series, width + 1)),
        Estimate(*average.reshape(3, *series)),
        fitted.reshape(*series, x.size),
    )


def _series(
    years: ArrayLike, rates: ArrayLike, standard_errors: ArrayLike, log: bool
) -> tuple[Ints, Floats, Floats]:
    in_one_order(years=years, rates=rates, standard_errors=standard_errors)
    x = calendar_years("years", years)
    if x.ndim != 1 or (np.diff(x) <= 0).any() or x.size > _MOST_YEARS:
        raise ValueError(f"years must rise, and number at most {_MOST_YEARS}")
    given = (positive if log else numbers)("rates", rates, missing=False)
    if with_axes("rates", given, "year").shape[-1] != x.size:
        raise ValueError(f"rates has {given.shape[-1]} values for the {x.size} years")
    values, errors = aligned(
        rates=given, standard_errors=positive("standard_errors", standard_errors, missing=False)
    )
    weights = (values / errors if log else 1 / errors) ** 2
    return x, np.log(values) if log else values, weights / weights.mean(axis=-1, keepdims=True)


def _with_limits(value: Floats, margin: Floats) -> Floats:
    return np.stack([value, value - margin, value + margin])


class _Grid:
    """Where joinpoints can be. `era` numbers the stretches between breaks. Knots are positions in `x`."""

    def __init__(self, x: Ints, era: Ints) -> None:
        self.x, self.era, self.size = x, era, x.size
        self.line = np.column_stack([x - x.mean(), era[:, None] == np.arange(era[-1] + 1)])
        self.hinges = np.maximum(x[:, None] - x, 0.0)
        # A slope needs two years of one era that are not joinpoints.
        pairs = np.flatnonzero(era[:-1] == era[1:])
        self.end = int(pairs[-1])
        # The first place for a joinpoint, and then for one after each year.
        self.first, *after = np.append(pairs + 2, x.size)[
            np.searchsorted(pairs, np.arange(x.size + 1))
        ]
        self.after = np.array(after)

    def most(self, wanted: int | None) -> int:
        room, place = 0, self.first
        # One degree of freedom must remain for the variance.
        while place < self.end and self.size - 3 * room - 4 > self.line.shape[1] - 1:
            room, place = room + 1, self.after[place]

        def sets(count: int) -> int:
            return comb(max(self.size - 2 - 2 * count, 0), count)

        if wanted is None:
            usual = min(room, _MOST, max((self.size - _FIRST_AT) // _ONE_MORE_EVERY + 1, 0))
            return max(count for count in range(usual + 1) if sets(count) <= _QUICK_GRID)
        limit = next((k for k in range(room) if sets(k + 1) > _LARGEST_GRID), room)
        if wanted > limit:
            raise ValueError(f"joinpoints can be at most {limit} in these {self.size} years")
        return wanted

    def search(self, y: Floats, weights: Floats, most: int) -> tuple[Floats, list[Ints]]:
        """For each number of joinpoints, each series' least sum of squares and where they are for it.

        The products of all hinges and y are formed once. Taking a hinge into the model is then one
        step of elimination, and the last two hinges of a set are tried together.
        """
        root = np.sqrt(weights)[..., None]
        hinges = np.broadcast_to(self.hinges[:, : self.end], (len(y), self.size, self.end))
        columns = root * np.concatenate([hinges, y[..., None]], axis=-1)
        basis = np.linalg.qr(root * self.line)[0]
        columns -= basis @ (basis.mT @ columns)
        products = np.ascontiguousarray(np.moveaxis(columns.mT @ columns, 0, -1))
        squares = np.full((most + 1, len(y)), np.inf)
        squares[0], every = products[-1, -1], np.arange(len(y))
        knots = [np.zeros((len(y), count), np.int64) for count in range(most + 1)]

        def keep(left: Floats, taken: list[int], last: Ints) -> None:
            count, best = len(taken) + last.shape[1], left.argmin(axis=0)
            better = left[best, every] < squares[count]
            squares[count, better] = left[best, every][better]
            knots[count][better, : len(taken)] = taken
            knots[count][better, len(taken) :] = last[best[better]]

        def descend(own: Floats, start: int, taken: list[int]) -> None:
            """`own` has the products of the hinges from `start`, less what those `taken` explain."""
            places = np.arange(start, self.end)
            sizes, along = own[places - start, places - start], own[:-1, -1]
            after_one = own[-1, -1] - along**2 / sizes
            if not taken:
                keep(after_one, taken, places[:, None])
            i, j = np.nonzero(self.after[places, None] <= places)
            if len(taken) + 2 > most or not i.size:
                return
            slope = own[i, j] / sizes[i]
            gain = (along[j] - slope * along[i]) ** 2 / (sizes[j] - slope * own[i, j])
            keep(after_one[i] - gain, taken, np.column_stack([i, j]) + start)
            for each in np.unique(i) if len(taken) + 3 <= most else ():
                rest = slice(self.after[start + each] - start, None)
                reduced = own[rest, rest] - own[rest, each, None] * (own[each, rest] / sizes[each])
                descend(reduced, start + rest.start, [*taken, start + each])

        if most:
            descend(products[self.first :, self.first :], self.first, [])
        floor = _EXACT * (squares[0] + _EXACT * (weights * y**2).sum(axis=-1) * self.size)
        return np.maximum(squares, floor + np.finfo(float).tiny), knots

    def chosen(self, squares: Floats) -> Ints:
        freedom = self.size - self.line.shape[1] - np.arange(1, len(squares))
        penalty = max(2 * np.log(self.size), _LEAST_PENALTY)
        steps = freedom[:, None] * np.diff(np.log(squares), axis=0) + penalty
        return np.asarray(np.insert(steps.cumsum(axis=0), 0, 0.0, axis=0).argmin(axis=0))

    def fit(self, y: Floats, weights: Floats, knots: Ints) -> tuple[Floats, Floats]:
        """Each segment's slope, and the line."""
        line = np.broadcast_to(self.line, (len(y), *self.line.shape))
        design = np.concatenate([self.hinges.T[knots].mT, line], axis=-1)
        weighted = (design * weights[..., None]).mT
        terms = np.linalg.solve(weighted @ design, weighted @ y[..., None])
        count = knots.shape[1]
        turns = np.insert(terms[:, :count, 0], 0, 0.0, axis=-1)
        return terms[:, count] + turns.cumsum(axis=-1), (design @ terms)[..., 0]

    def slope_errors(self, y: Floats, weights: Floats, knots: Ints) -> tuple[Floats, Ints]:
        """And their degrees of freedom. Each segment has a level of its own in each era."""
        position, count = np.arange(self.size), knots.shape[1]
        segment = (position[:, None] > knots[:, None]).sum(axis=-1)
        w = weights * (position[:, None] != knots[:, None]).all(axis=-1)
        # Both numbers only rise, so their sum tells the stretches apart.
        stretch = (segment + self.era)[..., None] == np.arange(count + self.era[-1] + 1)
        totals = np.einsum("sy,syc->sc", w, stretch)

        def centred(values: Floats) -> Floats:
            means = np.einsum("sy,syc->sc", w * values, stretch) / np.where(totals > 0, totals, 1)
            return np.asarray(values - np.take_along_axis(means, segment + self.era, axis=-1))

        u, v = centred(self.line[:, 0]), centred(y)
        member = segment[..., None] == np.arange(count + 1)
        uu, uv = (np.einsum("sy,syc->sc", w * u * each, member) for each in (u, v))
        residuals = v - u * np.take_along_axis(uv / uu, segment, axis=-1)
        freedom = self.size - count - (totals > 0).sum(axis=-1) - (count + 1)
        return np.sqrt(((w * residuals**2).sum(axis=-1) / freedom)[:, None] / uu), freedom
