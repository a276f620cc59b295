"""Yue, Wang and Lu's lines across the countries of the Human Mortality Database."""

import numpy as np
import polars as pl

from twmort.methods import piecewise_lines
from twmort.methods.arrays import Flags, Floats
from twmort.methods.piecewise import PiecewiseLines

YEARS = range(1991, 2021)
KNOTS, BASE_YEARS = 3, 3
# Twice the coefficients of the piecewise line.
_FEWEST_FITTED = 2 * (2 + KNOTS)


def lines(points: pl.DataFrame) -> list[PiecewiseLines]:
    """With no knot up to KNOTS, for one sex's points."""
    return piecewise_lines(points["sdr"].to_numpy(), points["life_expectancy"].to_numpy(), KNOTS)


def backcasts(points: pl.DataFrame, first_years: range, span: int) -> pl.DataFrame:
    """The MAPE of both lines over `span` years from each first `year`, fitted on the three before.

    Every fit keeps table 5's knots, which are placed on all the years.
    """
    x, y, year = (points[name].to_numpy() for name in ("sdr", "life_expectancy", "year"))
    first = np.array(first_years)
    ahead = year - first[:, None]
    training, tested = (ahead >= -BASE_YEARS) & (ahead < 0), (ahead >= 0) & (ahead < span)
    usable = (training.sum(axis=1) >= _FEWEST_FITTED) & tested.any(axis=1)
    usable &= first - BASE_YEARS >= year.min()
    training, tested = training[usable], tested[usable]
    straight, *_, piecewise = lines(points)
    errors = {}
    for name, line in (("straight", straight), ("piecewise", piecewise)):
        knots = line.knots[0]
        fitted = np.array([_fitted(x, y, knots, each) for each in training]).reshape(tested.shape)
        errors[name] = 100 * np.abs(fitted / y - 1).mean(axis=-1, where=tested)
    return pl.DataFrame({"year": first[usable], **errors})


def _fitted(x: Floats, y: Floats, knots: Floats, training: Flags) -> Floats:
    """At every point. The line cannot bend at a knot that has training points on one side only."""
    inside = knots[(knots > x[training].min()) & (knots < x[training].max())]
    basis = np.column_stack([np.ones(x.size), x, np.maximum(x[:, None] - inside, 0.0)])
    return basis @ np.linalg.lstsq(basis[training], y[training])[0]
