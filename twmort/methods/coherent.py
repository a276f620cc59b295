"""Forecasts that are made from others, so that they agree with them: both sexes, and causes as shares."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.experience import Experience
from twmort.methods.mortality_forecast import MortalityForecast, moved

# Between men's and women's errors: about that of the yearly changes in their life expectancies.
SEXES_CORRELATION = 0.85


def loosened(forecast: MortalityForecast) -> MortalityForecast:
    """For one of two sexes that were simulated with the same seed, and so err wholly together.

    Each draw's error is mixed with the next one's, which keeps its size and leaves SEXES_CORRELATION.
    """
    errors, own = forecast.errors, (1 - SEXES_CORRELATION**2) ** 0.5
    return moved(forecast, (SEXES_CORRELATION - 1) * errors + own * np.roll(errors, -1, axis=0))


def share_of_men(people: Floats, rates: Floats, ages: Ints) -> Floats:
    """By year and age, as today's `people` grow old at these `rates`, and nobody migrates.

    `people` are by sex (male, female) and age, in the year before the first of `rates`, which are by
    sex, year and age.
    """
    group = np.searchsorted(ages, np.arange(ages[0], ages[-1] + 1), side="right") - 1
    alive, shares = (people / np.bincount(group))[:, group], []
    for surviving in np.moveaxis(np.exp(-rates[..., group]), 1, 0):
        older = alive * surviving
        alive = np.column_stack([alive[:, 0], older[:, :-1]])
        alive[:, -1] += older[:, -1]
        men, women = (np.bincount(group, each) for each in alive)
        shares.append(ratio(men, men + women, 0.5))
    return np.array(shares)


def men_ahead(male: MortalityForecast, female: MortalityForecast) -> Floats:
    """`share_of_men` in the years of two forecasts from all causes."""
    data = male.data
    since = int((data.fitted_years & female.data.fitted_years)[::-1].argmax())
    people = np.array([each.data.exposure[-1 - since] for each in (male, female)])
    rates = np.pad(np.exp([male.log_rates, female.log_rates]), [(0, 0), (since, 0), (0, 0)], "edge")
    return share_of_men(people, rates, data.ages)[since:]


def of_both_sexes(
    male: MortalityForecast, female: MortalityForecast, men: Floats, data: Experience
) -> MortalityForecast:
    """The two sexes' rates, weighted by the share of `men`, draw by draw. `data` is of both."""

    def mean(first: Floats, second: Floats) -> Floats:
        share = men.astype(first.dtype)
        with np.errstate(divide="ignore"):
            return np.log(share * np.exp(first) + (1 - share) * np.exp(second))

    central, drawn = mean(male.log_rates, female.log_rates), mean(male.draws, female.draws)
    return MortalityForecast(data, central, drawn, {}, male.filled or female.filled)


def as_parts(
    shares: Sequence[MortalityForecast], whole: MortalityForecast
) -> list[MortalityForecast]:
    """Forecasts of shares that make up a whole, scaled to add up to it in every draw."""

    def scale(logs: Sequence[Floats], total: Floats) -> Floats:
        summed = sum((np.exp(each) for each in logs[1:]), np.exp(logs[0]))
        return total - np.log(np.maximum(summed, 1e-30))

    central = scale([each.log_rates for each in shares], whole.log_rates)
    drawn = scale([each.draws for each in shares], whole.draws)
    return [
        replace(each, log_rates=each.log_rates + central, draws=each.draws + drawn)
        for each in shares
    ]
