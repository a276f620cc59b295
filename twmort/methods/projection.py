"""Forecast life tables by single age to 110, and the life expectancies and annuities of their cohorts."""

import numpy as np

from twmort.methods.ages import regroup
from twmort.methods.annual import with_infants_apart
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.borrowing import middles
from twmort.methods.index_forecast import CannotForecast
from twmort.methods.mortality_forecast import MortalityForecast
from twmort.methods.old_age import kannisto_poisson
from twmort.methods.ungroup import ungroup_deaths

LAST_AGE = 110
SINGLE_AGES = np.arange(LAST_AGE + 1)

# Older ages are few and often overstated, and some of the dead are never taken off the register.
_TRUSTED_BELOW = 100
_YEARS_FITTED, _YEARS_BLENDED = 15, 10


def closed_rates(deaths: Floats, ages: Ints, people: Floats) -> Floats:
    """Rates at SINGLE_AGES, from `deaths` in groups that start at `ages` and person-years by single age.

    The groups are split smoothly, and keep their deaths. Kannisto's law is fitted to the last 15
    ages below the open group or 100, takes over through the last ten of them, and goes on to 110.
    """
    end = min(ages[-1], _TRUSTED_BELOW)
    grouped, bounds = with_infants_apart(deaths[ages < end], np.append(ages[ages < end], end))
    lived = people[:end]
    split = np.append(grouped[0], ungroup_deaths(grouped[1:], bounds[1:], lived[1:]))
    fitted = slice(end - _YEARS_FITTED, end)
    law = kannisto_poisson(split[fitted], lived[fitted], SINGLE_AGES[fitted] + 0.5)
    if not law.slope > 0:
        raise CannotForecast(f"its death rates do not rise from age {fitted.start} to {end}")
    own = np.pad(ratio(np.maximum(split, 0.5), lived, 0.0), (0, SINGLE_AGES.size - end))
    weight = np.interp(SINGLE_AGES, [end - _YEARS_BLENDED, end], [0, 1])
    return (1 - weight) * own + weight * law.hazard(SINGLE_AGES + 0.5)


def projected_probabilities(
    forecast: MortalityForecast, rates: Floats, people: Floats, knows_the_oldest: bool
) -> tuple[Floats, Floats]:
    """q by year ahead and single age, and its draws on a first axis. q is 1 at LAST_AGE.

    The `rates` of some past years move until they give the forecast's first year for today's `people`.
    The open group does so only if those are counted by age, as `knows_the_oldest` says.

    They then change as the closed groups do. The open group's trend also reflects the ages within it,
    so it is not used: above the last closed group the change tapers to nothing at LAST_AGE. The errors
    do not taper.
    """
    ages, points = forecast.data.ages, middles(forecast.data.ages)
    deaths, lived = (regroup(each, SINGLE_AGES, ages) for each in (rates * people, people))
    change = np.nan_to_num(forecast.log_rates - np.log(ratio(deaths, lived)), posinf=0, neginf=0)
    first, later = change[0].copy(), change - change[0]
    first[-1], later[:, -1] = first[-1 if knows_the_oldest else -2], 0
    tapering = _between(np.append(points[:-1], LAST_AGE))
    central = rates * np.exp(first @ _between(points) + later @ tapering)
    drawn = np.exp(forecast.errors @ _between(points).astype(np.float32))
    drawn *= -central.astype(np.float32)
    found = -np.expm1(-central), -np.expm1(drawn, out=drawn)
    for each in found:
        each[..., -1] = 1
    return found


def annuities_due(probabilities: Floats, interest: float, years: int) -> Floats:
    """The value of 1 a year, paid at the start of each year of life, by age in each of the first `years`.

    `probabilities` have years and then ages on their last axes, and must follow every cohort to the
    last age. At no interest this is the cohort's life expectancy plus a half.
    """
    value, found = np.zeros(probabilities[..., 0, :].shape, probabilities.dtype), []
    for year in reversed(range(probabilities.shape[-2])):
        later = np.zeros_like(value)
        later[..., :-1] = value[..., 1:]
        value = 1 + (1 - probabilities[..., year, :]) * later / (1 + interest)
        found += [value] * (year < years)
    return np.stack(found[::-1], axis=-2)


def _between(points: Floats) -> Floats:
    """By point and single age, the weights of straight lines between the points."""
    return np.array([np.interp(SINGLE_AGES + 0.5, points, unit) for unit in np.eye(points.size)])
