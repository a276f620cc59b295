"""The actuary's tests of a graduation: chi-square, signs and runs."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from twmort.methods.arguments import counts, numbers, per_table, with_axes
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.results import Result

SMALLEST_EXPECTED = 5


@dataclass(frozen=True)
class FitTests(Result):
    """A small p-value speaks against the curve. Each is NaN where there is nothing to test."""

    cells: Ints
    chi_square: Floats
    degrees_of_freedom: Floats
    chi_square_p: Floats
    positive_signs: Ints
    signs_p: Floats
    runs: Ints
    runs_p: Floats


def fit_tests(observed: ArrayLike, expected: ArrayLike, parameters: ArrayLike = 0.0) -> FitTests:
    """Test deaths against those that a curve expects, in the cells that expect five or more.

    Chi-square is sum((O - E)^2 / E) on cells less `parameters`. The signs test is binomial and
    two-sided. The runs test gives the exact chance of so few runs of one sign (Swed and Eisenhart,
    1943), which is what too much smoothing leaves.
    """
    o, e = counts(observed=observed, expected=expected)
    with_axes("observed", o, "age")
    fitted = per_table("parameters", numbers("parameters", parameters, 0), o.shape[:-1])
    used = (e >= SMALLEST_EXPECTED) & ~np.isnan(o)
    cells = used.sum(axis=-1)
    statistic = np.where(used, ratio((o - e) ** 2, e), 0.0).sum(axis=-1)
    freedom = np.maximum(cells - fitted, 0.0)
    chi_square_p = np.where(
        freedom >= 1, scipy.special.chdtrc(np.maximum(freedom, 1.0), statistic), np.nan
    )

    sign = np.where(used, np.sign(o - e), 0.0)
    above, below = (sign > 0).sum(axis=-1), (sign < 0).sum(axis=-1)
    signs_p = np.where(
        cells > 0,
        np.minimum(2 * scipy.special.bdtr(np.minimum(above, below), above + below, 0.5), 1.0),
        np.nan,
    )
    return FitTests(cells, statistic, freedom, chi_square_p, above, signs_p, *runs_of_signs(sign))


def runs_of_signs(sign: Floats) -> tuple[Ints, Floats]:
    """The number of runs of 1 or -1, and the chance of so few. A zero does not break a run."""
    last_signed = np.maximum.accumulate(np.where(sign != 0, np.arange(sign.shape[-1]), 0), axis=-1)
    runs = (np.diff(np.take_along_axis(sign, last_signed, axis=-1), prepend=0.0) != 0).sum(axis=-1)
    return runs, _few_runs(runs, (sign > 0).sum(axis=-1), (sign < 0).sum(axis=-1))


def _few_runs(runs: Ints, above: Ints, below: Ints) -> Floats:
    r = np.arange(2, int(np.max(runs, initial=1)) + 1)
    a, b = above[..., None] - 1, below[..., None] - 1
    longer, shorter = (r - 1) // 2, r // 2 - 1
    comb = scipy.special.comb
    ways = comb(a, longer) * comb(b, shorter) + comb(a, shorter) * comb(b, longer)
    chance = np.where(r <= runs[..., None], ways, 0.0).sum(axis=-1) / comb(above + below, above)
    return np.where((above > 0) & (below > 0), np.minimum(chance, 1.0), np.nan)
