"""Splitting grouped counts into single ages, with each group's total kept."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from twmort.methods.ages import age_grid
from twmort.methods.arguments import (
    number,
    numbers,
    per_table,
    positive,
    whole_number,
    with_axes,
)
from twmort.methods.arrays import Floats, Ints, ratio, sum_from

_KNOT_SPACING = 5
# Closer than the groups are wide, so that the penalty and not the knots shapes the curve.
_FINE_KNOT_SPACING = 2
_OLDEST = 110
_SETTLED = 1e-3
_MAX_PASSES = 50
_TOLERANCE = 1e-7
_FULL_STEPS = 30
_MAX_ITERATIONS = 300


def ungroup_population(population: ArrayLike, bounds: ArrayLike) -> Floats:
    """Single ages from a monotone cubic through the cumulative counts (Fritsch and Butland, 1984).

    `bounds` are the groups' lower bounds followed by the end of the last one.
    """
    grouped, edges = _grouped("population", population, bounds)
    missing = np.isnan(grouped).any(axis=-1, keepdims=True)
    cumulative = np.insert(np.cumsum(np.nan_to_num(grouped), axis=-1), 0, 0.0, axis=-1)
    curve = scipy.interpolate.PchipInterpolator(edges, cumulative, axis=-1)(
        np.arange(edges[0], edges[-1] + 1)
    )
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
    does not lie on a smooth curve. A table with a missing count is NaN throughout.
    """
    grouped, edges = _grouped("deaths", deaths, bounds)
    person_years = _exposure(exposure, grouped, edges)
    return _split(grouped, edges, person_years, number("penalty", penalty, 0), _KNOT_SPACING)


def single_age_deaths(
    deaths: ArrayLike,
    ages: ArrayLike,
    last_age: int = 110,
    exposure: ArrayLike | None = None,
    penalty: float = 1.0,
) -> Floats:
    """Split a whole table, its open group included, into single ages from ages[0] to `last_age`.

    `ages` are the groups' lower bounds. A group of infants alone is kept as it is. The rest follow
    the model of `ungroup_deaths`, with a knot every two years, and keep their totals.

    `exposure` is by single age up to `last_age`. Without it, the deaths are read as those of a life
    table that runs to 110 or more, whose person-years serve as exposure, and are split again until
    they settle. What is smoothed is then still a log hazard, which is nearly straight at old ages,
    where the log of the counts bends sharply.
    """
    grouped = with_axes("deaths", numbers("deaths", deaths, 0), "age")
    grid, last_age = age_grid(ages, grouped.shape[-1]), whole_number("last_age", last_age, 0, 200)
    if last_age < grid[-1]:
        raise ValueError(f"last_age must be at least {grid[-1]}, where the open group starts")
    penalty = number("penalty", positive("penalty", penalty))
    kept = int(grid[:2].tolist() == [0, 1])
    rest, edges = grouped[..., kept:], np.append(grid[kept:], last_age + 1)
    if exposure is None:
        whole_life = np.append(edges[:-1], max(last_age, _OLDEST) + 1)
        split = _split_as_life_table(rest.reshape(-1, rest.shape[-1]), whole_life, penalty)
        split = split.reshape(*rest.shape[:-1], split.shape[-1])[..., : edges[-1] - edges[0]]
        tail = split[..., edges[-2] - edges[0] :]
        tail *= ratio(rest[..., -1:], tail.sum(axis=-1, keepdims=True), empty=0.0)
    else:
        person_years = _exposure(exposure, grouped, np.append(grid, last_age + 1))
        split = _split(rest, edges, person_years[..., kept:], penalty, _FINE_KNOT_SPACING)
    return np.concatenate([grouped[..., :kept], split], axis=-1)


def _grouped(name: str, values: ArrayLike, bounds: ArrayLike) -> tuple[Floats, Ints]:
    grouped, edges = (
        with_axes(name, numbers(name, values, 0), "age"),
        age_grid(bounds, name="bounds"),
    )
    if edges.size != grouped.shape[-1] + 1:
        raise ValueError(
            f"bounds must have the start of each of the {grouped.shape[-1]} groups of {name} "
            f"and the end of the last, but has {edges.size} ages"
        )
    return grouped, edges


def _exposure(exposure: ArrayLike, grouped: Floats, edges: Ints) -> Floats:
    """By single age, for each table. Only its shape matters, so it may be on any scale."""
    given, shape = (
        numbers("exposure", exposure, 0),
        (*grouped.shape[:-1], int(edges[-1] - edges[0])),
    )
    if given.ndim and given.shape[-1] != shape[-1]:
        raise ValueError(f"exposure must be by single age from {edges[0]} to {edges[-1] - 1}")
    return np.broadcast_to(per_table("exposure", given, shape), shape)


def _split_as_life_table(grouped: Floats, edges: Ints, penalty: float) -> Floats:
    """A table stops when no age moves by more than a small share of its deaths, plus one."""
    split, active = ungroup_population(grouped, edges), np.arange(len(grouped))
    for _ in range(_MAX_PASSES):
        before = split[active]
        exposure = _person_years(before)
        split[active] = _split(grouped[active], edges, exposure, penalty, _FINE_KNOT_SPACING)
        active = active[(np.abs(split[active] - before) > _SETTLED * (before + 1)).any(axis=-1)]
        if active.size == 0:
            break
    return split


def _person_years(deaths: Floats) -> Floats:
    """L = d / ln(l[x] / l[x+1]), as under a constant hazard. With no survivors it is l/2."""
    alive = sum_from(deaths)
    q = ratio(deaths, alive, empty=0.0)
    hazard = np.where(q < 1, -np.log1p(-np.where(q < 1, q, 0.0)), 2.0)
    return alive * ratio(q, hazard, empty=1.0)


def _split(grouped: Floats, edges: Ints, exposure: Floats, penalty: float, spacing: int) -> Floats:
    group_of = np.repeat(np.arange(edges.size - 1), np.diff(edges))
    shape = (*grouped.shape[:-1], group_of.size)
    observed, lived = grouped.reshape(-1, grouped.shape[-1]), exposure.reshape(-1, group_of.size)
    # A trace of exposure everywhere gives deaths in an empty group somewhere to go.
    most = lived.max(axis=-1, keepdims=True)
    fitted = lived + 1e-3 * np.where((most > 0) & (most < 1), most, 1.0)
    fitted[np.isnan(observed.sum(axis=-1) + most[:, 0])] = np.nan
    usable = np.isfinite(fitted).all(axis=-1) & (observed.sum(axis=-1) > 0)
    if edges.size > 2:
        fitted[usable] = _composite_link(observed[usable], fitted[usable], edges, penalty, spacing)
    totals = np.add.reduceat(fitted, edges[:-1] - edges[0], axis=-1)
    return (fitted * ratio(observed, totals)[:, group_of]).reshape(shape)


def _composite_link(
    observed: Floats, offset: Floats, edges: Ints, weight: float, spacing: int
) -> Floats:
    """Fitted single-age deaths, by Fisher scoring.

    A table stops when its own step is small, so its result does not depend on the others.
    """
    span, starts = edges[-1] - edges[0], edges[:-1] - edges[0]
    pieces = int(np.ceil(span / spacing))
    knots = np.arange(-3, pieces + 4) * span / pieces
    basis = scipy.interpolate.BSpline.design_matrix(np.arange(span) + 0.5, knots, 3).toarray()
    first, second = (np.diff(np.eye(basis.shape[1]), order, axis=0) for order in (1, 2))
    # A trace of penalty on the slope keeps it finite when all deaths lie in one group.
    penalty = weight * second.T @ second + 1e-3 * first.T @ first

    member = np.repeat(np.eye(starts.size), np.diff(edges), axis=1)
    level = np.log(observed.sum(axis=-1) / offset.sum(axis=-1))
    coefficients = np.repeat(level[:, None], basis.shape[1], axis=1)
    active = np.arange(len(observed))
    for iteration in range(_MAX_ITERATIONS):
        fitted = offset[active] * np.exp(coefficients[active] @ basis.T)
        mean = np.add.reduceat(fitted, starts, axis=-1)
        design = (fitted[:, None] * member) @ basis / mean[..., None]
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
