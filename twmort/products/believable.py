"""What the products ask of a figure before it can be a default, or be called reliable."""

import numpy as np

from twmort.methods.arrays import Flags, Floats

# No population is known to live longer, and a default's limits at birth lie within the other two.
HIGHEST, LIMITS = 92, (35, 100)
# An interval this many times its figure says less than a count of ten deaths does.
_WIDE = 1.5


def believable_at_birth(value: Floats, lower: Floats, upper: Floats) -> Flags:
    """Of life expectancies and their limits."""
    return np.asarray((value <= HIGHEST) & (lower >= LIMITS[0]) & (upper <= LIMITS[1]))


def too_wide(value: Floats, lower: Floats, upper: Floats) -> Flags:
    """Of rates, counts or amounts, and their limits."""
    return np.asarray(upper - lower > _WIDE * value)
