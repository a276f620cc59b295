"""Expected deaths by sex and age: a line through each group's log rates over the baseline's years."""

from dataclasses import dataclass

import numpy as np

from twmort.methods.arrays import Floats

# A year's passing noise in a log rate, and its lasting step away from the line. They are for the old,
# and are larger at younger ages.
_PASSING, _LASTING = 0.015, 0.016
_YOUNG = (45, 85), (2.5, 1.0)
# How far one sex and age of a county may be from the county's own level and slope against the nation.
_OWN = np.array([0.2, 0.006])
_FREE = np.array([10.0, 0.1])
_STEPS = 12


@dataclass(frozen=True)
class Lines:
    """By year, sex and age: log ratios to a standard, and the variances of their errors."""

    logs: Floats
    variance: Floats


def lines(deaths: Floats, expected: Floats, years: Floats, ages: Floats, borrows: bool) -> Lines:
    """Counts are by year, sex and age, and `expected` is zero outside the baseline.

    `years` count from the baseline's middle. If it `borrows`, each group's line is drawn towards that
    of all groups together, the more so the fewer its deaths.
    """
    design = np.column_stack([np.ones(len(years)), years])
    d, e = (each.reshape(len(years), -1) for each in (deaths * (expected > 0), expected))
    whole, _ = _fit(d.sum(1, keepdims=True), e.sum(1, keepdims=True), design, _PASSING, _FREE)
    coefficients, covariance = _fit(
        d,
        e * np.exp(design @ whole.T),
        design,
        np.tile(_PASSING * _size(ages), 2),
        _OWN if borrows else _FREE,
    )
    variance = np.einsum("yi,cij,yj->yc", design, covariance, design)
    return Lines(
        (design @ (whole + coefficients).T).reshape(deaths.shape), variance.reshape(deaths.shape)
    )


def departure_variance(years_after: float, ages: Floats) -> Floats:
    """By age, of a year's true log rate from a line that ended so many years before it."""
    return _size(ages) ** 2 * (_PASSING**2 + _LASTING**2 * max(years_after, 0))


def _size(ages: Floats) -> Floats:
    return np.interp(ages, *_YOUNG)


def _fit(
    deaths: Floats, expected: Floats, design: Floats, noise: Floats | float, deviations: Floats
) -> tuple[Floats, Floats]:
    """Each column's coefficients and their covariance, with variance m + (noise m)^2 and a normal prior."""
    precision = np.diag(deviations**-2.0)
    coefficients = np.zeros((deaths.shape[1], 2))
    coefficients[:, 0] = np.log((deaths.sum(axis=0) + 0.5) / (expected.sum(axis=0) + 0.5))
    for _ in range(_STEPS):
        mean = expected * np.exp(design @ coefficients.T)
        weight = 1 / (1 + noise**2 * mean)
        covariance = np.linalg.inv(
            np.einsum("yc,yi,yj->cij", weight * mean, design, design) + precision
        )
        score = (weight * (deaths - mean)).T @ design - coefficients @ precision
        coefficients = coefficients + np.clip((covariance @ score[..., None])[..., 0], -1, 1)
    return coefficients, covariance
