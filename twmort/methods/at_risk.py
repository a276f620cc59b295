"""Reading deaths together with the exposure that they came from, or as rates."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.ages import age_grid, in_age_order
from twmort.methods.arguments import aligned, in_one_order, numbers, with_axes
from twmort.methods.arrays import Floats, Ints

# No population dies at this rate a year, though a few centenarians can. Nor does one have this many
# times the deaths expected of it, so those can serve as exposure.
_HIGHEST_RATE = 3.0
# So many can die in a cell that was empty, or all but empty, whenever its people were counted.
_FEW_DEATHS = 10.0
# A table that starts before this age has a rate below the first of these, and any other below the second.
_YOUNG, _LOWEST_RATES = 40, (0.03, 1.5)


def deaths_and_exposure(
    deaths: ArrayLike,
    exposure: ArrayLike,
    *,
    names: tuple[str, str] = ("deaths", "exposure"),
    axes: tuple[str, ...] = ("age",),
    merges: bool = False,
    any_scale: bool = False,
    any_order: bool = False,
    **others: ArrayLike,
) -> list[Floats]:
    """As `counts` gives them, with any `others` after. The deaths must have the `axes` themselves.

    A table whose exposure cannot have had its deaths is refused. Among tables that can, its deaths
    become NaN, so that it does not stop the others. Exposure that is one number only sets a scale,
    and is not judged. A smoother serves for rates on `any_scale`, and refuses only uneven exposure
    that is below the deaths in every cell.

    A method leaves out the deaths of a cell without exposure, or `merges` them with a neighbour's.
    In that case they count, so there may only be a few. With `any_order`, labelled ages need not rise.
    """
    named = {names[0]: deaths, names[1]: exposure} | others
    in_one_order(**named)
    if not any_order:
        in_age_order(**named)
    read = {name: numbers(name, value, 0) for name, value in named.items()}
    own = with_axes(names[0], read[names[0]], *axes).shape[-len(axes) :]
    d, n, *rest = aligned(**read)
    if d.shape[-len(axes) :] != own:
        shapes = ", ".join(f"{name} has shape {each.shape}" for name, each in read.items())
        raise ValueError(f"{names[0]} must have a value for each {' and '.join(axes)}: {shapes}")
    beyond = (d > n).any() and not (any_scale and (n.min() == n.max() or (d < n).any()))
    if beyond and read[names[1]].ndim:
        d = _possible(d, n, names, tuple(range(-len(axes), 0)), merges)
    return [d, n, *rest]


def rates_by_age(rates: ArrayLike, ages: ArrayLike, single: bool = False) -> tuple[Floats, Ints]:
    """Death rates and their grid, with a warning if even the lowest is too high for a person's.

    They are not refused, as the rates of a handful of people can be anything.
    """
    in_age_order(rates=rates)
    m = with_axes("rates", numbers("rates", rates, 0, single=single), "age")
    grid = age_grid(ages, m.shape[-1], of="rates")
    if not (m <= _LOWEST_RATES[int(grid[0] >= _YOUNG)]).any() and (m > _HIGHEST_RATE).any():
        span = f"rates run from {np.nanmin(m):g} to {np.nanmax(m):g}"
        warnings.warn(f"{span}: they must be per person, not per 1,000 or 100,000", stacklevel=3)
    return m, grid


def _possible(
    d: Floats, n: Floats, names: tuple[str, str], cells: tuple[int, ...], merges: bool
) -> Floats:
    exposed = (n > 0) & (d >= 0)
    died, lived = (each.sum(axis=cells, where=exposed, keepdims=True) for each in (d, n))
    too_many = died > _HIGHEST_RATE * lived + _FEW_DEATHS
    if too_many.all():
        raise ValueError(
            f"{names[0]} add up to {died.flat[0]:g} and {names[1]} to only {lived.flat[0]:g}: "
            f"are they swapped, or is {names[1]} in thousands?"
        )
    stranded = merges & (n == 0) & (d > _FEW_DEATHS) & (lived > 0)
    impossible = too_many | stranded.any(axis=cells, keepdims=True)
    if impossible.all():
        raise ValueError(
            f"{names[1]} is 0 where {names[0]} has {d[stranded][0]:g}: give NaN if it is not known"
        )
    return np.where(impossible, np.nan, d) if impossible.any() else d
