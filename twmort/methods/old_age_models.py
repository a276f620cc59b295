"""Cairns, Blake and Dowd (2006), and the age-period-cohort model. Give them closed groups of old ages."""

import numpy as np
import scipy

from twmort.methods.arguments import flag, instance
from twmort.methods.arrays import Floats, Ints
from twmort.methods.experience import Experience
from twmort.methods.index_forecast import CannotForecast
from twmort.methods.mortality_fit import Cohorts, MortalityFit, Term

_TOLERANCE = 1e-9
_MAX_ITERATIONS = 50


def fit_cbd(data: Experience, logit: bool = False) -> MortalityFit:
    """ln m = k1 + k2 (age - mean age), by Poisson likelihood in each year.

    With `logit`, the line is that of logit q, by binomial likelihood on exposure plus half the deaths.
    """
    data = instance("data", data, Experience).require(3).bridged()
    logit = flag("logit", logit)
    years, centred = data.fitted_years, data.ages - data.ages.mean()
    lived = data.exposure + logit * data.deaths / 2
    d, n = ((data.weights * each)[years] for each in (data.deaths, lived))
    design = np.column_stack([np.ones(centred.size), centred])
    indices = np.full((2, years.size), np.nan)
    indices[:, years] = _maximum(design, d, n, np.zeros((2, 2)), logit, "CBD").T
    terms = (Term(f"k{i + 1}", design[:, i], indices[i], 0 * centred) for i in range(2))
    return MortalityFit(data, 0 * centred, tuple(terms), logit=logit)


def fit_apc(data: Experience) -> MortalityFit:
    """ln m = a[age] + k[year] + g[year - age], by Poisson likelihood.

    k sums to zero, and g has no level or linear trend. In groups of w years, g is estimated every
    w years and runs straight between.
    """
    data = instance("data", data, Experience).require(3).bridged()
    years, ages = data.fitted_years, data.ages
    year, age = np.nonzero(data.weights)
    births = data.years[year] - ages[age]
    born = _knots(births, int(min(np.diff(ages), default=5)))
    to_cohort = np.column_stack([np.interp(births, born, unit) for unit in np.eye(born.size)])
    to_year = np.eye(years.size)[year][:, years]
    design = np.hstack([np.eye(ages.size)[age], to_year, to_cohort])
    constraints, first = np.zeros((3, design.shape[1])), ages.size + years.sum()
    constraints[0, ages.size : first] = constraints[1, first:] = 1
    constraints[2, first:] = (born - born.mean()) / born.std()
    d, n = ((data.weights * each)[year, age][None] for each in (data.deaths, data.exposure))
    (found,) = _maximum(design, d, n, d.mean() * constraints.T @ constraints, False, "APC")
    index = np.full(years.size, np.nan)
    index[years] = found[ages.size : first]
    term = Term("k", np.ones(ages.size), index, np.zeros(ages.size))
    return MortalityFit(data, found[: ages.size], (term,), Cohorts(born, found[first:]))


def _knots(births: Ints, width: int) -> Ints:
    """Back from the youngest cohort, without those that no cell touches."""
    knots = np.arange(births.max(), births.min() - width, -width)[::-1]
    return knots[np.abs(knots[:, None] - births).min(axis=1) < width]


def _maximum(
    design: Floats, d: Floats, n: Floats, penalty: Floats, logit: bool, name: str
) -> Floats:
    """Reweighted least squares for each row of counts. `penalty` only picks among equal fits."""
    predictor = np.log((d + 0.5) / (n + 1))
    for _ in range(_MAX_ITERATIONS):
        share = scipy.special.expit(predictor) if logit else np.exp(predictor)
        weight = n * share * (1 - logit * share)
        try:
            found = np.linalg.solve(
                (design.T * weight[:, None]) @ design + penalty,
                ((weight * predictor + d - n * share) @ design)[..., None],
            )[..., 0]
        except np.linalg.LinAlgError:
            break
        before, predictor = predictor, found @ design.T
        if np.abs(predictor - before).max() < _TOLERANCE:
            return found
        if not np.abs(predictor).max() < 50:
            break
    raise CannotForecast(f"the {name} fit did not converge")
