"""Array types and the arithmetic that the methods share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def unrepeated(values: Floats) -> Floats:
    """One of each copy that broadcasting made along the leading axes, so that work on it is done once."""
    return values[tuple(slice(None if stride else 1) for stride in values.strides[:-1])]


def ratio(numerator: ArrayLike, denominator: ArrayLike, empty: float = np.nan) -> Floats:
    """Divide, giving `empty` where the denominator is zero."""
    top, bottom = np.asarray(numerator, float), np.asarray(denominator, float)
    if bottom.all():
        return np.asarray(top / bottom)
    result = np.full(np.broadcast_shapes(top.shape, bottom.shape), empty)
    return np.divide(top, bottom, out=result, where=bottom != 0)


def sum_from(values: Floats) -> Floats:
    """Sum over each age and all later ones."""
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]
