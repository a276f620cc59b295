"""Patterns that have shifted: sexes or causes swapped, and ages displaced.

Each mistake is applied to the expected counts. It is named only if they then fit far better than
before, and fit well. A disaster fits none of them.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import xlogy

from twmort.methods.arrays import Flags, Floats, Ints, ratio
from twmort.reference.causes import CAUSES
from twmort.validation.belief.chance import Grade, misfit, scores
from twmort.validation.belief.doubt import Departure, about
from twmort.validation.belief.tallies import AGES, MIDDLES, merged

Found = Iterator[tuple[int, Departure]]

# By chance, a gain in fit passes the square of z no more often than a normal deviate passes z.
_GAINS = (20.0, 30.0)
# Once the mistake is allowed for, the misfit is at most this share of what it was, or is chance's.
_LEFT_OVER = 0.3
_BY_CHANCE = 2.0
# The real changes from one year to the next, as shares: in an age group's split by sex, in an age
# group's part of the whole, and in a cause's deaths.
_SEX_DRIFT, _AGE_DRIFT, _CAUSE_DRIFT = 0.04, 0.06, 0.12
# More deaths than this tell no more of how a cause divides by sex and age, as that drifts too.
_SHAPE_DEATHS = 1000
_SHIFTS = (-2, -1, 1, 2)
# The mean age must move this far, which the open group keeps below the slip itself.
_LEAST_YEARS = 2.0
# In the places that age fastest, the mean age rises by this much a year.
_AGEING = 0.6
# Among fewer, a new care home or a few hard winters can look like a slip.
_FEWEST_DISPLACED = 300
# Fewer deaths can change places when a few doctors change how they fill in certificates.
_FEWEST_SWAPPED = 250


def _grades(before: Floats, after: Floats, cells: Floats | int, noise: Floats | float) -> Ints:
    """The misfits are in units of `noise`, which also lets each cell add a little to the gain."""
    before, after = before / np.square(noise), after / np.square(noise)
    fits = after <= np.maximum(_LEFT_OVER * before, _BY_CHANCE * np.asarray(cells))
    return np.where(fits, np.searchsorted(_GAINS, before - after - np.sqrt(cells)), 0)


def _rescaled(counts: Floats, like: Floats, axis: int | tuple[int, ...]) -> Floats:
    return counts * ratio(like.sum(axis, keepdims=True), counts.sum(axis, keepdims=True), 0.0)


def swapped_sexes(observed: Floats, expected: Floats, noise: Floats, subject: str) -> Found:
    """By unit, sex and age, on one grid."""
    due = _rescaled(expected, observed, 1)
    known = np.where(due.sum(axis=1, keepdims=True) > 0, observed, 0.0)
    before, after = (misfit(known, each, _SEX_DRIFT) for each in (due, due[:, ::-1]))
    grades = _grades(before, after, (known.sum(axis=1) > 0).sum(axis=1), noise)
    for unit in np.flatnonzero(grades).tolist():
        # The totals of a population are alike, so the message gives the age that tells most.
        gaps = np.abs(scores(known[unit], _SEX_DRIFT) - scores(due[unit], _SEX_DRIFT)).sum(axis=0)
        age = gaps.argmax()
        (men, women), (men_due, women_due) = observed[unit, :, age], expected[unit, :, age]
        yield (
            unit,
            Departure(
                "sexes_swapped",
                Grade(grades[unit]),
                f"{men:,.0f} male and {women:,.0f} female {subject} in the age group from {AGES[age]}",
                f"about {about(men_due)} and {about(women_due)}",
                "The sexes are probably swapped",
                np.abs(known[unit] - due[unit]).sum() / 2,
            ),
        )


def displaced_ages(
    observed: Floats, expected: Floats, bounds: Flags, noise: Floats, later: Floats, subject: str
) -> Found:
    """By unit, sex and age, on the grid that `bounds` marks, and so many years `later` than expected."""
    # Where a slip leaves the youngest, and the very oldest, depends on the file. So they are lumped.
    edges = bounds & np.isin(AGES, [0, *range(15, 85, 5)])
    seen = merged(observed, edges)

    def fit(shift: int) -> Floats:
        target = np.clip(np.arange(AGES.size) + shift, 0, AGES.size - 1)
        due = merged(expected @ np.eye(AGES.size)[target], edges)
        due = _rescaled(due, seen, (1, 2))
        # The open group hides the ages that a shift down would move out of it.
        cells = slice(None if shift >= -1 else -3)
        return misfit(seen[..., cells], due[..., cells], _AGE_DRIFT)

    fits = np.stack([fit(shift) for shift in _SHIFTS])
    shifts = 5 * np.array(_SHIFTS)[fits.argmin(axis=0)]
    came, due = (
        ratio(each.sum(axis=1) @ MIDDLES, each.sum(axis=(1, 2))) for each in (observed, expected)
    )
    grades = _grades(fit(0), fits.min(axis=0), 2 * edges.sum(axis=1), noise)
    grades *= observed.sum(axis=(1, 2)) >= _FEWEST_DISPLACED
    least = _LEAST_YEARS + _AGEING * np.maximum(later * np.sign(shifts), 0)
    for unit in np.flatnonzero(grades * ((came - due) * np.sign(shifts) > least)).tolist():
        years = shifts[unit]
        yield (
            unit,
            Departure(
                "ages_displaced",
                Grade(grades[unit]),
                f"{subject} at a mean age of {came[unit]:.1f}",
                f"about {due[unit]:.1f}",
                f"The ages are probably some {abs(years)} years too {'high' if years > 0 else 'low'}, "
                "as when their codes or columns slip",
                observed[unit].sum(),
            ),
        )


def swapped_causes(observed: Floats, expected: Floats, noise: Floats) -> Found:
    """By unit, cause, and sex and broad age: the pair, if any, that fits best exchanged."""
    # A cause that only one of the two lists has cannot be compared.
    listed = np.flatnonzero(observed.any(axis=(0, 2)) & expected.any(axis=(0, 2)))
    units = np.flatnonzero(observed.sum(axis=2).max(axis=1) >= _FEWEST_SWAPPED / 2)
    if listed.size < 2 or not units.size:
        return
    seen, due = (each[np.ix_(units, listed)].astype(float) for each in (observed, expected))
    deaths, deaths_due = seen.sum(axis=2), due.sum(axis=2)

    # By unit, delivered cause and the cause that it may really be.
    gaps = scores(deaths, _CAUSE_DRIFT)[..., None] - scores(deaths_due, _CAUSE_DRIFT)[:, None]
    misfits = gaps**2 + _shape_misfits(seen, due)
    as_given = np.diagonal(misfits, axis1=1, axis2=2)
    before, after = as_given[..., None] + as_given[:, None], misfits + misfits.swapaxes(1, 2)
    # Each must fit the other's number, or one cause that has leapt would pass for a swap.
    alike = np.maximum(np.abs(gaps), np.abs(gaps.swapaxes(1, 2))) < 4
    alike &= deaths[..., None] + deaths[:, None] >= _FEWEST_SWAPPED
    grades = alike * _grades(before, after, 2 * seen.shape[2], noise[units, None, None])
    for row in np.flatnonzero(grades.any(axis=(1, 2))):
        gains = np.where(grades[row], before[row] - after[row], 0)
        best = np.unravel_index(gains.argmax(), gains.shape)
        pair = sorted(best, key=lambda cause: -deaths_due[row, cause])
        first, second = (CAUSES[cause] for cause in listed[pair])
        came, wanted = deaths[row, pair], deaths_due[row, pair]
        yield (
            units[row],
            Departure(
                "causes_swapped",
                Grade(grades[row][best]),
                f"{came[0]:,.0f} deaths from {first} and {came[1]:,.0f} from {second}",
                f"about {about(wanted[0])} and {about(wanted[1])}",
                "By their numbers, sexes and ages, the two causes are probably swapped",
                came.sum(),
                causes=(first, second),
            ),
        )


def _shape_misfits(seen: Floats, due: Floats) -> Floats:
    """The deviance of each delivered cause's split by sex and age from each expected cause's."""
    deaths, deaths_due = seen.sum(axis=2, keepdims=True), due.sum(axis=2, keepdims=True)
    # A cause with few deaths is taken to divide as all deaths do.
    everyone = due.sum(axis=1, keepdims=True) + 1
    shapes = (due + 5 * everyone / everyone.sum(axis=2, keepdims=True)) / (deaths_due + 5)
    own = ratio(seen, deaths, 0.0)
    divergence = xlogy(own, own).sum(axis=2, keepdims=True) - own @ np.log(shapes).swapaxes(1, 2)
    return 2 * divergence * deaths / (1 + deaths / _SHAPE_DEATHS)
