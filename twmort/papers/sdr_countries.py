"""Yue, Wang and Lu's lines across the countries of the Human Mortality Database."""

import numpy as np
import polars as pl

from twmort.methods import piecewise_lines
from twmort.methods.piecewise import PiecewiseLines

YEARS = range(1991, 2021)
KNOTS, BASE_YEARS = 3, 3
# Twice the coefficients of the piecewise line.
_FEWEST_FITTED = 2 * (2 + KNOTS)


def lines(points: pl.DataFrame) -> list[PiecewiseLines]:
    """With no knot up to KNOTS, for one sex's points."""
    return piecewise_lines(points["sdr"].to_numpy(), points["life_expectancy"].to_numpy(), KNOTS)


def backcasts(points: pl.DataFrame, first_years: range, span: int) -> pl.DataFrame:
    """The MAPE of both lines over `span` years from each first `year`, fitted on the three before."""
    x, y, year = (points[name].to_numpy() for name in ("sdr", "life_expectancy", "year"))
    first = np.array(first_years)
    ahead = year - first[:, None]
    training, tested = (ahead >= -BASE_YEARS) & (ahead < 0), (ahead >= 0) & (ahead < span)
    usable = (training.sum(axis=1) >= _FEWEST_FITTED) & tested.any(axis=1)
    usable &= first - BASE_YEARS >= year.min()
    errors = np.zeros((2, 0))
    if usable.any():
        straight, *_, piecewise = piecewise_lines(x, y, KNOTS, training[usable])
        misses = 100 * np.abs(np.array([straight.fitted, piecewise.fitted]) / y - 1)
        errors = misses.mean(axis=-1, where=tested[usable])
    return pl.DataFrame({"year": first[usable], "straight": errors[0], "piecewise": errors[1]})
