"""The falling S-curve of Lin, Liu and Liu: k = L0 + L a^(b^(t - t0)), whose floor is L0 + L.

t0 is the series' first year, and a and b lie between 0 and 1.
"""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from twmort.methods.arrays import Floats
from twmort.methods.index_forecast import CannotForecast, IndexForecast, observed

# Of ln(-ln a) and ln(-ln b), on which the curve is L0 + L exp(-exp(u - t exp(v))).
_BOUNDS = ([-4.0, -5.0], [6.0, 1.0])
_MOST_CORRELATION = 0.95


def s_curve(series: ArrayLike, horizon: int) -> IndexForecast:
    """By least squares, from the best of a grid of starts.

    Departures from the curve are taken as an AR(1). Their correlation widens the parameters'
    uncertainty, which is by the delta method.
    """
    values, known, horizon = observed(series, horizon, 7)
    y = values[known]

    def linear(shape: Floats) -> tuple[Floats, Floats]:
        design = _slopes(known, shape, 0.0)[:, :2]
        levels = np.linalg.lstsq(design, y)[0]
        return np.asarray(levels), y - design @ levels

    grid = np.stack(np.meshgrid(*np.linspace(*_BOUNDS, 13)[1:-1].T), axis=-1).reshape(-1, 2)
    start = min(grid, key=lambda shape: (linear(shape)[1] ** 2).sum())
    found = scipy.optimize.least_squares(
        lambda shape: linear(shape)[1], start, bounds=_BOUNDS, xtol=1e-14, ftol=1e-14, gtol=1e-14
    )
    (top, fall), errors = linear(found.x)
    # Before the steepest year has passed, the data say nothing of a floor.
    steepest = found.x[0] / np.exp(found.x[1])
    if not found.success or found.active_mask.any() or steepest > known[-1]:
        raise CannotForecast("the S-curve did not converge, as the series shows no levelling off")
    if fall >= 0:
        raise CannotForecast("the series does not fall, so the S-curve has no floor")

    residuals = np.full(values.size, np.nan)
    residuals[known] = errors
    variance = (errors**2).sum() / (known.size - 4)
    lagged = np.nansum(residuals[1:] * residuals[:-1]) / max((errors**2).sum(), 1e-300)
    correlation = float(np.clip(lagged, 0.0, _MOST_CORRELATION))
    future = values.size + np.arange(horizon)
    ahead = _slopes(future, found.x, fall)
    influence = ahead @ np.linalg.pinv(_slopes(known, found.x, fall))
    past, coming = (
        variance * correlation ** np.abs(np.subtract.outer(t, t)) for t in (known, future)
    )
    a, b = np.exp(-np.exp(found.x))
    return IndexForecast(
        "s_curve",
        top + fall * ahead[:, 1],
        coming,
        influence @ past @ influence.T,
        residuals,
        known.size - 4,
        {"L0": top, "L": fall, "a": a, "b": b, "floor": top + fall, "variance": variance},
    )


def _slopes(years: np.ndarray, shape: Floats, fall: float) -> Floats:
    """Of the curve in L0, L, u and v."""
    inner = np.exp(shape[0] - years * np.exp(shape[1]))
    share = np.exp(-inner)
    change = -fall * share * inner
    return np.column_stack([np.ones(years.size), share, change, -change * years * np.exp(shape[1])])
