"""The years of a series that a disaster has lifted off its course."""

import numpy as np

from twmort.methods.arrays import Flags, Floats, Ints

_NEIGHBOURS = 4
# In standard errors: a year of a known disaster, any year between others, and a first or last year.
_KNOWN, _BETWEEN, _AT_AN_END = 2.0, 3.5, 5.0
# Fewer years say too little of how rough a series is to excuse a known disaster.
_ENOUGH_BUMPS = 8
_MEDIAN_OF_NORMAL = 0.6745


def spikes(years: Ints, values: Floats, errors: Floats, era: Ints, known: Flags) -> Flags:
    """`values` rise with mortality. No line is drawn from one `era` to another, or through a `known` year.

    A known year is a spike if it lies above the line through its neighbours. Any other must lie
    above both the line that leads up to it and the one that leads on, which a turning point does not.
    Errors are widened by as much as the series is rougher than they say.
    """
    # One spike can hide another beside it, so the lines are drawn again without those found.
    first = _spikes(years, values, errors, era, known, known)
    found = (
        first | _spikes(years, values, errors, era, known, known | first) if first.any() else first
    )
    # Known years in a row are one disaster.
    runs = np.cumsum(~known | (np.diff(years, prepend=years[0] - 2) > 1) | ~np.roll(known, 1))
    return np.isin(runs, runs[found])


def _spikes(
    years: Ints, values: Floats, errors: Floats, era: Ints, known: Flags, shunned: Flags
) -> Flags:
    def sides(at: int) -> tuple[Ints, Ints]:
        others = np.flatnonzero((era == era[at]) & ~shunned)
        return others[others < at][-_NEIGHBOURS:], others[others > at][:_NEIGHBOURS]

    def height(at: int, through: Ints) -> float:
        design = np.vander(years[through] - years[at], min(through.size, 2), increasing=True)
        weights = np.linalg.pinv(design / errors[through, None])[0] / errors[through]
        spread = np.hypot(errors[at], np.linalg.norm(weights * errors[through]))
        return float((values[at] - weights @ values[through]) / spread)

    around = [sides(at) for at in range(years.size)]
    bumps = [
        height(at, np.array([before[-1], after[0]]))
        for at, (before, after) in enumerate(around)
        if before.size and after.size and not shunned[at]
    ]
    rough = max(float(np.median(np.abs(bumps or [0]))) / _MEDIAN_OF_NORMAL, 1.0)

    def is_spike(at: int) -> bool:
        before, after = around[at]
        both = np.concatenate([before, after])
        if known[at] and both.size:
            return height(at, both) > _KNOWN * (rough if len(bumps) >= _ENOUGH_BUMPS else 1)
        if both.size < 2:
            return False
        if before.size and after.size:
            return min(height(at, before), height(at, after)) > _BETWEEN * rough
        # If its neighbour has left the line too, the series has turned.
        next_to = before[-1] if before.size else after[0]
        is_alone = abs(height(next_to, both[both != next_to])) < _KNOWN * rough
        return is_alone and height(at, both) > _AT_AN_END * rough

    return np.array([is_spike(at) for at in range(years.size)], bool)
