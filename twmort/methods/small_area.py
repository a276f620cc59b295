"""Our estimator for small populations: TOPALS with a memory, and with its penalties learnt from the data.

Over the latest years t and the ages x,

    ln m[t, x] = ln standard[t, x] + level + tilt f(x) + spline(x) + (trend t + turn r(t) + shock s(t)) f(x)

where f falls with age, as local differences do, r covers the last three years and s the last one.
Each term has a normal prior. Its variance decides how much an area takes from its standard and from
its own earlier years, and is estimated from many areas at once (empirical Bayes).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.ages import move_to, populated_neighbour, rising_ages
from twmort.methods.arguments import flags, instance, per_table, whole_numbers
from twmort.methods.arrays import Flags, Floats, Ints, ratio
from twmort.methods.at_risk import deaths_and_exposure
from twmort.methods.poisson_mode import Mode, hat_basis, poisson_mode
from twmort.methods.relational import FittedRates
from twmort.methods.results import Result

TERMS = ("level", "tilt", "spline", "trend", "turn", "shock")

_KNOTS = np.array([2.0, 12, 22, 40, 55, 70, 80, 90])
# The term of each coefficient: level, tilt, the spline's knots, trend, turn and shock.
TERM_OF = np.array([0, 1, *[2] * _KNOTS.size, 3, 4, 5])
# As if each variance had been seen exactly in this many areas, so that few areas cannot make it zero.
PRIOR_AREAS = 2.0
# A smaller class keeps a mean of zero, or its members would be drawn towards themselves.
_SMALLEST_CLASS = 10
_LEARNING_ROUNDS = 12
# A year is a disaster if its deaths exceed the area's usual level by this ratio and this many deviations.
_DISASTER_RATIO, _DISASTER_DEVIATIONS = 1.5, 4.5


@dataclass(frozen=True)
class Prior(Result):
    """The standard deviations of the six terms, and each class of area's mean coefficients."""

    deviations: Floats
    means: Floats

    _axes = ("term",)

    def _labels(self) -> dict[str, Any]:
        return {"term": TERMS}

    def _columns(self) -> dict[str, Any]:
        return {"standard_deviation": self.deviations}


def _centred(*deviations: float) -> Prior:
    return Prior(np.array(deviations), np.zeros((1, TERM_OF.size)))


# Where learning starts; and the prior for a lone population, which may be far from its standard.
NEIGHBOURLY = _centred(0.08, 0.1, 0.08, 0.04, 0.02, 0.02)
WIDE = _centred(0.5, 0.5, 0.2, 0.1, 0.04, 0.04)


@dataclass(frozen=True)
class SmallAreaRates(FittedRates):
    """The last year's rates. `history` has every year's, and `disaster` marks the years set apart."""

    history: Floats
    disaster: Flags


def small_area_rates(
    deaths: ArrayLike,
    exposure: ArrayLike,
    standard_rates: ArrayLike,
    ages: ArrayLike,
    prior: Prior = WIDE,
    classes: ArrayLike = 0,
    disaster: ArrayLike | None = None,
) -> SmallAreaRates:
    """Counts and standard have years, oldest first, on the axis before age. `ages` are the groups' middles.

    A cell without exposure, or with a missing count, is left out; a table with nothing but missing
    counts is NaN. An earlier disaster year is left out, and a last year that is one is fitted alone,
    under the wide prior. `disaster` marks those years, by default as `disaster_years` finds them.
    """
    d, expected, standard = expected_cells(deaths, exposure, standard_rates)
    d, expected, disaster = _without_disasters(d, expected, disaster)
    design = design_of(d.shape[-2], rising_ages(ages, d.shape[-1]))
    kinds = _kinds(classes, d, len(instance("prior", prior, Prior).means) - 1)
    fit = _fit(d, expected, design, prior, kinds)
    if (struck := disaster[..., -1].ravel()).any():
        cells = (-1, *d.shape[-2:])
        alone = _fit(
            d.reshape(cells)[struck],
            expected.reshape(cells)[struck],
            design,
            WIDE,
            0 * kinds[struck],
        )
        for name, values in vars(alone).items():
            getattr(fit, name)[struck] = values
    offsets = np.where(fit.converged[:, None], fit.coefficients @ design.T, np.nan)
    history = standard * np.exp(offsets.reshape(d.shape))
    last = design[-d.shape[-1] :]
    covariance = (last @ fit.covariance @ last.T).reshape(*d.shape[:-2], len(last), len(last))
    return SmallAreaRates(history[..., -1, :], covariance, history, disaster)


def learn_prior(
    deaths: ArrayLike,
    exposure: ArrayLike,
    standard_rates: ArrayLike,
    ages: ArrayLike,
    classes: ArrayLike = 0,
    disaster: ArrayLike | None = None,
) -> Prior:
    """The prior under which these areas' deaths are most likely, by MacKay's updates on Laplace's approximation.

    `classes` numbers kinds of area from 0, such as mountain townships, that get means of their own.
    """
    d, expected, _ = _without_disasters(
        *expected_cells(deaths, exposure, standard_rates)[:2], disaster
    )
    design, kinds = design_of(d.shape[-2], rising_ages(ages, d.shape[-1])), _kinds(classes, d)
    prior, fit = (
        Prior(NEIGHBOURLY.deviations, np.zeros((kinds.max(initial=0) + 1, TERM_OF.size))),
        None,
    )
    has_data = expected.any(axis=(-2, -1)).ravel()
    for _round in range(_LEARNING_ROUNDS):
        fit = _fit(d, expected, design, prior, kinds, fit)
        variances = prior.deviations[TERM_OF] ** 2
        departures = fit.coefficients - prior.means[kinds]
        # What the data, and not the prior, has settled of each area's coefficients.
        settled = np.eye(TERM_OF.size) - fit.covariance / variances
        squares = (
            np.bincount(TERM_OF, (departures**2).sum(axis=0))
            + PRIOR_AREAS * NEIGHBOURLY.deviations**2
        )
        evidence = np.bincount(TERM_OF, np.diagonal(settled.sum(axis=0))) + PRIOR_AREAS
        means = prior.means.copy()
        # A Newton step for each class's mean, which has the wide prior around zero.
        pull = variances / WIDE.deviations[TERM_OF] ** 2
        for kind in np.flatnonzero(np.bincount(kinds, has_data) >= _SMALLEST_CLASS):
            own = kinds == kind
            means[kind] += np.linalg.solve(
                settled[own].sum(axis=0) + np.diag(pull),
                departures[own].sum(axis=0) - pull * means[kind],
            )
        prior = Prior(np.sqrt(squares / evidence), means)
    return prior


def disaster_years(deaths: ArrayLike, exposure: ArrayLike, standard_rates: ArrayLike) -> Flags:
    """The years whose deaths are over 1.5 times the usual and far beyond chance.

    A disaster strikes a place, so give both sexes' counts together and use the answer for each.
    """
    return _disasters(*expected_cells(deaths, exposure, standard_rates)[:2])


def _fit(
    deaths: Floats,
    expected: Floats,
    design: Floats,
    prior: Prior,
    kinds: Ints,
    last: Mode | None = None,
) -> Mode:
    flat = [each.reshape(-1, len(design)) for each in (deaths, expected)]
    precision = np.diag(prior.deviations[TERM_OF] ** -2.0)
    return poisson_mode(
        flat[0], flat[1], design, precision, prior.means[kinds], last.coefficients if last else None
    )


def design_of(years: int, ages: Floats, year: int = -1) -> Floats:
    """A row for each year and age, and a column for each coefficient. The turn and shock are about `year`."""
    ago = np.repeat(np.arange(years)[::-1], ages.size)
    away = np.abs(ago - (years - 1 - year % years))
    x = np.tile(ages, years)
    fading = np.interp(x, [45, 90], [1.5, 0.5])
    in_time = np.column_stack([(4.5 - ago) / 9, np.clip(1 - away / 3, 0, None), away == 0])
    return np.column_stack(
        [np.ones_like(x), fading - 0.5, hat_basis(x, _KNOTS), in_time * fading[:, None]]
    )


def _kinds(classes: ArrayLike, deaths: Floats, last: float = np.inf) -> Ints:
    given = per_table("classes", whole_numbers("classes", classes, 0, last), deaths.shape[:-2])
    return np.broadcast_to(given, deaths.shape[:-2]).ravel()


def expected_cells(
    deaths: ArrayLike, exposure: ArrayLike, standard_rates: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """Deaths, expected deaths and the standard, in one shape."""
    d, n, standard = deaths_and_exposure(
        deaths, exposure, axes=("year", "age"), standard_rates=standard_rates
    )
    expected = n * standard
    if (missing := np.isnan(d + expected)).any():
        d, expected = np.where(missing, 0.0, d), np.where(missing, 0.0, expected)
        standard = np.where(missing.all(axis=(-2, -1), keepdims=True), np.nan, standard)
    # Somebody can die in a group that was empty at both ends of the year.
    d = np.where(expected > 0, move_to(d, populated_neighbour(expected)), 0.0)
    return d, expected, standard


def _disasters(d: Floats, expected: Floats) -> Flags:
    observed, foreseen = d.sum(axis=-1), expected.sum(axis=-1)
    # The median level of the years that have data, and never less than the standard's.
    levels, held = (
        np.sort(ratio(observed, foreseen), axis=-1),
        (foreseen > 0).sum(axis=-1, keepdims=True),
    )
    usual = foreseen * np.fmax(
        np.take_along_axis(levels, np.maximum(held - 1, 0) // 2, axis=-1), 1.0
    )
    beyond_chance = 2 * (np.sqrt(observed) - np.sqrt(usual)) > _DISASTER_DEVIATIONS
    return np.asarray((observed > _DISASTER_RATIO * usual) & beyond_chance)


def _without_disasters(
    d: Floats, expected: Floats, given: ArrayLike | None
) -> tuple[Floats, Floats, Flags]:
    years = d.shape[:-1]
    if given is None:
        disaster = _disasters(d, expected)
    else:
        disaster = np.broadcast_to(per_table("disaster", flags("disaster", given), years), years)
    is_last = np.arange(d.shape[-2]) == d.shape[-2] - 1
    used = (is_last | ~(disaster | disaster[..., -1:]))[..., None]
    return d * used, expected * used, disaster
