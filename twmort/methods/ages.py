"""Age grids. A grid lists its groups' lower bounds; the last group is open."""

import re
from functools import reduce
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.arguments import as_array, numbers, whole_number, whole_numbers, with_axes
from twmort.methods.arrays import Floats, Ints

# `reduceat` pays for every group of every table. Where few groups merge, picking is far quicker.
_FEW_MERGED, _MANY_CELLS = 2, 5000
_LABEL = re.compile(
    r"(?P<first>\d+)\s*(?:[-–~～]\s*(?P<last>\d+))?\s*歲?\s*(?P<open>\+|以上|and over)?"
)


def age_grid(
    ages: ArrayLike, groups: int | None = None, name: str = "ages", of: str = "deaths"
) -> Ints:
    """Whole lower bounds that rise, or labels such as 1-4 and 85+.

    If `groups` is given, the argument `of` has that many, and so must this.
    """
    grid = as_array(name, ages)
    if grid.dtype != np.int64:
        grid = lower_bounds(name, grid)
    if grid.ndim != 1 or grid.size == 0 or grid[0] < 0 or (grid[1:] <= grid[:-1]).any():
        raise ValueError(f"{name} must be the groups' lower bounds, in rising order from 0 or more")
    if groups is not None and grid.size != groups:
        raise ValueError(f"{grid.size} {name} were given for the {groups} age groups of {of}")
    return grid


def age_points(ages: ArrayLike, groups: int | None = None, of: str = "deaths") -> Floats:
    """Exact ages, such as the groups' middles, which need not be whole. There are `groups`, if given."""
    points = numbers("ages", ages, missing=False)
    if groups is not None and points.shape != (groups,):
        raise ValueError(
            f"{points.size} ages were given, in shape {points.shape}, for the {groups} age groups of {of}"
        )
    return points


def rising_ages(ages: ArrayLike, groups: int) -> Floats:
    """As `age_points`, for a curve with knots at given ages, which must not be shifted or shuffled."""
    points = age_points(ages, groups)
    if points[0] < 0 or (np.diff(points) <= 0).any():
        raise ValueError("ages must rise, from 0 or more")
    return points


def lower_bounds(name: str, ages: ArrayLike) -> Ints:
    """Of ages in any order, as numbers or as labels. Labelled groups must not overlap or leave gaps."""
    given = as_array(name, ages)
    labels = given.ravel().tolist() if given.dtype.kind in "OUT" else []
    if not any(isinstance(each, str) for each in labels):
        return whole_numbers(name, given, 0)
    spans = {label: _span(name, label) for label in dict.fromkeys(labels)}
    ordered = sorted(spans, key=lambda label: spans[label][0])
    for label, following in pairwise(ordered):
        (start, end), (next_start, next_end) = spans[label], spans[following]
        meet = end == next_end if start == next_start else end in (None, next_start)
        if not meet:
            raise ValueError(f"{name} has {label!r} and then {following!r}, which do not meet")
    return np.array([spans[label][0] for label in labels], np.int64).reshape(given.shape)


def in_age_order(**named: object) -> None:
    """Refuse a pandas column or frame whose own ages do not rise, as when 10-14 is sorted before 5-9."""
    for name, value in named.items():
        for index in getattr(value, "axes", ())[-1:]:
            found = [_LABEL.fullmatch(str(label).strip()) for label in index]
            starts = [int(each["first"]) for each in found if each]
            are_ages = index.name == "age" or any(each and each["open"] for each in found)
            if are_ages and len(starts) == len(found) and starts != sorted(starts):
                at = np.argmax(np.diff(starts) < 0)
                raise ValueError(
                    f"{name} has age {index[at]} before {index[at + 1]}: sort it by age"
                )


def _span(name: str, label: object) -> tuple[int, float | None]:
    """A group's first age, and the next group's if the label tells it."""
    if not isinstance(label, str):
        return whole_number(name, label, 0), None
    found = _LABEL.fullmatch(label.strip())
    if not found or (found["last"] and int(found["last"]) < int(found["first"])):
        raise ValueError(f"{name} has {label!r}, which is not an age such as 0, '1-4' or '85+'")
    end = np.inf if found["open"] else int(found["last"]) + 1 if found["last"] else None
    return int(found["first"]), end


def abridged_ages(open_age: int = 85) -> Ints:
    """The grid 0, 1-4, 5-9, ... up to `open_age` and over."""
    last = whole_number("open_age", open_age, 1)
    if last > 1 and last % 5:
        raise ValueError(f"open_age must be a multiple of 5, not {last}")
    return np.array([0, 1, *range(5, last + 1, 5)], dtype=np.int64)


def common_ages(*grids: ArrayLike) -> Ints:
    """The finest grid into which all the grids can be merged."""
    if not grids:
        raise ValueError("grids must have at least one grid of ages")
    return reduce(np.intersect1d, [age_grid(grid, name="grids") for grid in grids])


def regroup(values: ArrayLike, ages: ArrayLike, new_ages: ArrayLike) -> Floats:
    """Sum counts, weights or signed contributions into a coarser grid, matching by age."""
    in_age_order(values=values)
    array = with_axes("values", numbers("values", values), "age")
    old, new = age_grid(ages, array.shape[-1], of="values"), age_grid(new_ages, name="new_ages")
    starts = old.searchsorted(new)
    if new[0] != old[0] or new[-1] > old[-1] or (old[starts] != new).any():
        raise ValueError(f"ages {old.tolist()} cannot be merged into new_ages {new.tolist()}")
    ends = np.append(starts[1:], old.size)
    wide = np.flatnonzero(ends - starts > 1)
    if wide.size > _FEW_MERGED or array.size < _MANY_CELLS:
        return np.add.reduceat(array, starts, axis=-1)
    merged = array.take(starts, axis=-1)
    for group in wide:
        for age in range(starts[group] + 1, ends[group]):
            merged[..., group] += array[..., age]
    return merged


def is_coarse(ages: ArrayLike) -> bool:
    """Whether groups are so wide that the age structure within them distorts a standardised figure."""
    grid = age_grid(ages)
    return bool(grid[-1] < 80 or np.diff(grid).max() > 10)


def populated_neighbour(exposure: Floats) -> Ints:
    """For each group, its own index if anybody lives in it, else the nearest younger such group.

    Empty groups at the start take the first populated one. A missing exposure is not an empty one.
    """
    populated = exposure != 0
    if populated.all():
        return np.broadcast_to(np.arange(exposure.shape[-1]), exposure.shape)
    younger = np.maximum.accumulate(np.where(populated, np.arange(exposure.shape[-1]), -1), axis=-1)
    return np.where(younger < 0, populated.argmax(axis=-1)[..., None], younger)


def move_to(values: Floats, target: Ints) -> Floats:
    """Add each group's value to the group that `target` names."""
    groups = values.shape[-1]
    if (target == np.arange(groups)).all():
        return values
    target = np.broadcast_to(target, values.shape)
    flat = target.reshape(-1, groups) + groups * np.arange(values.size // groups)[:, None]
    moved = np.bincount(flat.ravel(), values.ravel(), minlength=values.size)
    return np.asarray(moved, dtype=np.float64).reshape(values.shape)
