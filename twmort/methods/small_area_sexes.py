"""The small-area estimator for men and women together, with prior means that follow each area's traits.

Each term of `small_area` is a part that the sexes share, plus one for men and minus it for women.
So one sex's deaths tell of the other's, as far as the areas together show that they do. Counts are by
area, sex (male, female), year and age.
"""

from dataclasses import dataclass

import numpy as np

from twmort.methods.arrays import Flags, Floats, Ints
from twmort.methods.poisson_mode import Mode, poisson_mode
from twmort.methods.small_area import (
    NEIGHBOURLY,
    PRIOR_AREAS,
    TERM_OF,
    TERMS,
    WIDE,
    design_of,
    expected_cells,
)

# By sex, the weights of the shared part and of the difference. Men's rates vary more between places.
LOADINGS = np.array([[1.15, 1.0], [0.85, -1.0]])

_TERM_OF = np.append(TERM_OF, TERM_OF + len(TERMS))
_START = np.append(NEIGHBOURLY.deviations, NEIGHBOURLY.deviations / 3)
# The passing terms owe nothing to an area's traits.
_LASTING = np.isin(
    _TERM_OF % len(TERMS), [TERMS.index(t) for t in ("level", "tilt", "spline", "trend")]
)
_UNIT = np.eye(_TERM_OF.size)
# The updates after each fit of the areas.
_ROUNDS = (3, 7)
# As if each kind had this many coefficients that stray as is usual.
_KIND_PRIOR = 10.0


@dataclass(frozen=True)
class Areas:
    """`traits` are by area and trait, and `disaster` by area and year. Those years are left out.

    `ages` are the groups' middles. `kinds` number the areas that stray alike from their prior means.
    """

    deaths: Floats
    exposure: Floats
    standard: Floats
    ages: Floats
    traits: Floats
    kinds: Ints
    disaster: Flags

    def of(self, rows: Ints | Flags) -> "Areas":
        d, n, standard = self.deaths[rows], self.exposure[rows], self.standard[rows]
        return Areas(
            d, n, standard, self.ages, self.traits[rows], self.kinds[rows], self.disaster[rows]
        )

    def cells(self) -> tuple[Floats, Floats]:
        """Deaths and expected deaths, by area and then all else."""
        counts = expected_cells(self.deaths, self.exposure, self.standard)[:2]
        deaths, expected = (each * ~self.disaster[..., None, :, None] for each in counts)
        size = np.prod(deaths.shape[-3:])
        return deaths.reshape(-1, size), expected.reshape(-1, size)

    def design(self, year: int = -1) -> Floats:
        return np.kron(LOADINGS, design_of(self.deaths.shape[-2], self.ages, year))


@dataclass(frozen=True)
class SharedPrior:
    """`deviations` of TERMS, shared and then of the difference; and each trait's `effects` on the coefficients.

    `scales` multiply the deviations, by kind of area.
    """

    deviations: Floats
    effects: Floats
    scales: Floats

    def precision(self, kinds: Ints) -> Floats:
        """By area and coefficient."""
        return (self.scales[kinds, None] * self.deviations[_TERM_OF]) ** -2.0

    def by_sex(self) -> Floats:
        """The deviations of men's terms, of women's, and of their mean."""
        loadings = np.vstack([LOADINGS, LOADINGS.mean(axis=0)])
        return np.sqrt(loadings**2 @ self.deviations.reshape(2, -1) ** 2)


def learn_shared_prior(areas: Areas, strong: Flags, kinds: int) -> SharedPrior:
    """The most likely prior, by MacKay's updates on Laplace's approximation.

    The effect of a `strong` trait may be as large as any. Another's is expected to be about that of
    chance differences between areas, for each unit of the trait.
    """
    (deaths, expected), design, traits = areas.cells(), areas.design(), areas.traits
    prior = SharedPrior(_START, np.zeros((traits.shape[1], _TERM_OF.size)), np.ones(kinds))
    wide = np.append(WIDE.deviations, WIDE.deviations / 3)
    pull = np.where(strong[:, None], wide[_TERM_OF], _START[_TERM_OF] / 2)[:, _LASTING] ** -2.0
    fit = None
    for rounds in _ROUNDS:
        fit = _fit(deaths, expected, design, prior, traits, areas.kinds, fit)
        # Each area's likelihood, taken as normal about that fit.
        precision = prior.precision(areas.kinds)
        information = np.linalg.inv(fit.covariance) - precision[:, None] * _UNIT
        score = _times(information, fit.coefficients)
        score += precision * (fit.coefficients - traits @ prior.effects)
        for _ in range(rounds):
            prior = _improved(prior, information, score, areas, pull)
    return prior


def _improved(
    prior: SharedPrior, information: Floats, score: Floats, areas: Areas, pull: Floats
) -> SharedPrior:
    """The effects by generalised least squares, and then the variances that they leave."""
    traits, kinds, precision = areas.traits, areas.kinds, prior.precision(areas.kinds)
    covariance = np.linalg.inv(information + precision[:, None] * _UNIT).astype(float)
    # What the data, and not the prior, has settled of each area's coefficients.
    settled = _UNIT - covariance * precision[:, None]
    told = (precision[..., None] * settled)[:, _LASTING][..., _LASTING]
    pairs = (traits[:, :, None] * traits[:, None]).reshape(len(traits), -1)
    curvature = (pairs.T @ told.reshape(len(traits), -1)).reshape(
        len(pull), len(pull), *told.shape[1:]
    )
    curvature = curvature.transpose(0, 2, 1, 3).reshape(pull.size, -1) + np.diag(pull.ravel())
    alone, effects = _times(covariance, score), np.zeros(prior.effects.shape)
    total = (traits.T @ (precision * alone))[:, _LASTING]
    effects[:, _LASTING] = np.linalg.solve(curvature, total.ravel()).reshape(pull.shape)

    squares = (alone - _times(settled, traits @ effects)) ** 2
    evidence, count = np.diagonal(settled, axis1=1, axis2=2), len(prior.scales)
    variances = (
        np.bincount(_TERM_OF, prior.scales[kinds] ** -2.0 @ squares) + PRIOR_AREAS * _START**2
    ) / (np.bincount(_TERM_OF, evidence.sum(axis=0)) + PRIOR_AREAS)
    spreads = (np.bincount(kinds, squares @ (1 / variances[_TERM_OF]), count) + _KIND_PRIOR) / (
        np.bincount(kinds, evidence.sum(axis=1), count) + _KIND_PRIOR
    )
    return SharedPrior(np.sqrt(variances), effects, np.sqrt(spreads))


def shared_rates(areas: Areas, prior: SharedPrior, year: int = -1) -> tuple[Floats, Floats]:
    """One year's rates by area, sex and age, and the covariance of their logs over the sexes and ages.

    `year` is its position. The counts may have more axes before that of the areas.
    """
    (deaths, expected), design, shape = areas.cells(), areas.design(year), areas.deaths.shape
    traits = np.broadcast_to(areas.traits, (*shape[:-3], areas.traits.shape[-1]))
    kinds = np.broadcast_to(areas.kinds, shape[:-3]).ravel()
    fit = _fit(deaths, expected, design, prior, traits.reshape(len(deaths), -1), kinds)
    own = design.reshape(*shape[-3:], -1)[:, year].reshape(-1, _TERM_OF.size)
    offsets = np.where(fit.converged[:, None], fit.coefficients @ own.T, np.nan)
    rates = areas.standard[..., year, :] * np.exp(offsets.reshape(*shape[:-2], -1))
    return rates, (own @ fit.covariance @ own.T).reshape(*shape[:-3], len(own), len(own))


def _fit(
    deaths: Floats,
    expected: Floats,
    design: Floats,
    prior: SharedPrior,
    traits: Floats,
    kinds: Ints,
    last: Mode | None = None,
) -> Mode:
    precision, start = (
        np.diag(prior.deviations[_TERM_OF] ** -2.0),
        last.coefficients if last else None,
    )
    return poisson_mode(
        deaths,
        expected,
        design,
        precision,
        traits @ prior.effects,
        start,
        prior.scales[kinds] ** -2.0,
    )


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]
