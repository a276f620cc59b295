"""The form that all the forecasting models share, and Lee-Carter and Li-Lee in that form.

link(m[t, x]) = static[x] + the sum of loading[x] index[t] over the terms + a cohort effect.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from twmort.methods.arguments import choice, instance, numbers, per_table
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.experience import Experience
from twmort.methods.index_forecast import CannotForecast
from twmort.methods.lee_carter import (
    LeeCarter,
    lee_carter_approximation,
    lee_carter_svd,
    lee_carter_weighted,
    match_deaths,
    match_life_expectancy,
)
from twmort.methods.lee_carter_likelihood import lee_carter_poisson, lee_carter_shrunk, poisson_fit
from twmort.methods.results import Result

_ESTIMATORS = {
    "poisson": lee_carter_poisson,
    "shrunk": lee_carter_shrunk,
    "svd": lee_carter_svd,
    "approximation": lee_carter_approximation,
    "weighted": lee_carter_weighted,
}
# A population's ratio to its reference at one age is drawn to its SMR with the weight of these deaths.
_PRIOR_DEATHS = 5


@dataclass(frozen=True)
class Term:
    """`index` is NaN in excluded years. `loading_error` is the loading's standard error.

    An index that reverts has its sampling variance by year in `reverts`.
    """

    name: str
    loading: Floats
    index: Floats
    loading_error: Floats
    reverts: Floats | None = None


@dataclass(frozen=True)
class Cohorts:
    """`effects` at the years of birth `born`, and straight lines between."""

    born: Ints
    effects: Floats

    def at(self, years: Ints, ages: Ints) -> Floats:
        """By year and age. Later cohorts keep the last one's effect."""
        return np.interp(years[:, None] - ages, self.born, self.effects)


@dataclass(frozen=True)
class MortalityFit(Result):
    """With `logit` the link is that of q, and otherwise ln m. `reference` rates multiply the model's.

    `filled` is as in `LeeCarter`.
    """

    data: Experience
    static: Floats
    terms: tuple[Term, ...]
    cohorts: Cohorts | None = None
    logit: bool = False
    reference: Floats | None = None
    filled: bool = False

    @property
    def predictor(self) -> Floats:
        total = self.static + sum(term.index[:, None] * term.loading for term in self.terms)
        return total + (self.cohorts.at(self.data.years, self.data.ages) if self.cohorts else 0)

    def log_rates(self, predictor: ArrayLike) -> Floats:
        """Under the logit link, m = q / (1 - q / 2)."""
        predictor = numbers("predictor", predictor, infinite=True, single=True)
        return np.log(2 / (2 / scipy.special.expit(predictor) - 1)) if self.logit else predictor

    @property
    def rates(self) -> Floats:
        """Fitted, by year and age."""
        return np.exp(self.log_rates(self.predictor)) * (
            1 if self.reference is None else self.reference
        )

    @property
    def fitted_deaths(self) -> Floats:
        return np.where(self.data.weights > 0, self.rates * self.data.exposure, 0.0)

    @property
    def deviance(self) -> float:
        """Poisson's, in which a cell without deaths adds twice its fitted deaths."""
        return float(self._deviances.sum())

    @property
    def residuals(self) -> Floats:
        """Deviance residuals by year and age, scaled to a mean square of about one. NaN where excluded."""
        freedom = max(np.count_nonzero(self.data.weights) - self.parameters, 1)
        sizes = np.sqrt(ratio(np.maximum(self._deviances, 0.0) * freedom, self.deviance, 0.0))
        signs = np.sign(self.data.deaths - self.fitted_deaths)
        return np.where(self.data.weights > 0, signs * sizes, np.nan)

    @property
    def _deviances(self) -> Floats:
        d, fitted = self.data.deaths, self.fitted_deaths
        by_cell = scipy.special.xlogy(d, ratio(d, fitted, 1.0)) - d + fitted
        return np.asarray(2 * self.data.weights * by_cell)

    @property
    def log_likelihood(self) -> float:
        d, fitted = self.data.deaths, self.fitted_deaths
        by_cell = scipy.special.xlogy(d, fitted) - fitted - scipy.special.gammaln(d + 1)
        return float((self.data.weights * by_cell).sum())

    @property
    def parameters(self) -> int:
        """How many are free: of Lee-Carter's a, b and k, of CBD's lines, or of APC's three effects."""
        ages, years = self.data.ages.size, int(self.data.fitted_years.sum())
        if self.cohorts:
            return ages + years + self.cohorts.born.size - 3
        return 2 * ages + years - 2 if len(self.terms) == 1 else len(self.terms) * years

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        """Each cell that is fitted counts as one observation."""
        cells = np.count_nonzero(self.data.weights)
        return float(np.log(cells) * self.parameters - 2 * self.log_likelihood)

    def _labels(self) -> dict[str, Any]:
        return self.data._labels()

    def _columns(self) -> dict[str, Any]:
        counted = self.data._columns()
        columns = {
            "deaths": counted["deaths"],
            "exposure": counted["exposure"],
            "rates": self.rates,
            "fitted_deaths": self.rates * counted["exposure"],
            "filled": self.filled,
            "static": self.static[None],
        }
        for term in self.terms:
            columns |= {f"{term.name}_loading": term.loading[None], term.name: term.index}
        return columns


def fit_lee_carter(
    data: Experience, estimator: str = "poisson", second_stage: str = "none"
) -> MortalityFit:
    """`estimator` is poisson, shrunk, svd, approximation or weighted.

    `second_stage` refits k to each year's `deaths` or `life_expectancy`. Raises CannotForecast if
    either stage does not converge.
    """
    choice("estimator", estimator, _ESTIMATORS)
    choice("second_stage", second_stage, ("none", "deaths", "life_expectancy"))
    data = instance("data", data, Experience).require(3).bridged()
    arrays = data.deaths, data.exposure, data.weights
    fit = _converged(_ESTIMATORS[estimator](*arrays), f"the {estimator} fit")
    if second_stage == "deaths":
        fit = _converged(match_deaths(fit, *arrays), "the fit of k to deaths")
    elif second_stage == "life_expectancy":
        observed = data.life_expectancy(np.where(data.weights > 0, data.rates, fit.rates))
        fit = _converged(
            match_life_expectancy(fit, observed, data.life_expectancy),
            "the fit of k to life expectancy",
        )
    return MortalityFit(
        data, fit.ax, (_term(fit, data.weights * data.exposure),), filled=bool(fit.filled)
    )


def fit_li_lee(data: Experience, reference_rates: ArrayLike) -> MortalityFit:
    """A population's own factor in Li and Lee (2005): Lee-Carter on its ratio to a whole that it is part of.

    Its index reverts, so the two do not drift apart. `reference_rates` are the whole's by year and
    age, fitted or observed, and `forecast_mortality` then needs the whole's forecast.
    """
    data = instance("data", data, Experience).require(3).bridged()
    reference = numbers("reference_rates", reference_rates, 0)
    if reference.ndim and reference.shape[-1] != data.ages.size:
        raise ValueError(f"reference_rates must have the {data.ages.size} ages of data")
    reference = np.broadcast_to(
        per_table("reference_rates", reference, data.deaths.shape), data.deaths.shape
    )
    used = (data.weights > 0) & (reference > 0)
    d, n, w = (np.where(used, each, 0.0) for each in (data.deaths, data.exposure, data.weights))
    data = replace(data, deaths=d, exposure=n, weights=w).require(3)
    expected = np.where(used, n * reference, 0.0)
    fit = _converged(poisson_fit(d, expected, w, 1.0), "the fit of its own factor")
    at_age = (w * expected * np.exp(np.nan_to_num(fit.kt)[:, None] * fit.bx)).sum(axis=0)
    smr = (w * d).sum() / at_age.sum()
    fit = replace(
        fit, ax=np.log(((w * d).sum(axis=0) + _PRIOR_DEATHS) / (at_age + _PRIOR_DEATHS / smr))
    )
    sampling = ratio(1.0, (w * expected * fit.rates) @ fit.bx**2)
    term = replace(_term(fit, w * expected), reverts=sampling)
    return MortalityFit(data, fit.ax, (term,), reference=reference)


def _converged(fit: LeeCarter, what: str) -> LeeCarter:
    if not fit.converged:
        raise CannotForecast(f"{what} did not converge")
    return fit


def _term(fit: LeeCarter, exposure: Floats) -> Term:
    """b's error is from its Poisson information given k, and at most the size of a usual b."""
    fitted, k = exposure * np.nan_to_num(fit.rates), np.nan_to_num(fit.kt)
    information = k**2 @ fitted - ratio((k @ fitted) ** 2, fitted.sum(axis=0), 0.0)
    return Term(
        "k", fit.bx, fit.kt, 1 / np.sqrt(np.maximum(information, 0.0) + 1 / (fit.bx**2).mean())
    )
