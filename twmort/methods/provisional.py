"""Deaths by sex and age in a year of which only the total is known.

A Kalman filter follows the log ratio of each sex's and age's deaths to a standard's, and its trend,
through the years that have deaths by age. Its forecast is then moved, in the direction in which
such forecasts most often err, until it gives the total. Counts have sex (male, female) and age on
their last two axes.
"""

from dataclasses import dataclass

import numpy as np

from twmort.methods.arrays import Floats, ratio

# Days from a death to its registration, beyond those that it waits for an office day.
USUAL_DELAY = 7
# How far twelve months' registrations, corrected for delay, have been from the deaths that occurred:
# a standard deviation for any area, by the last month, and a variance for each death. The queue at the
# period's ends is least certain around Lunar New Year.
TOTAL_ERRORS, TOTAL_CHANCE = (0.0057, 0.0038, *[0.003] * 9, 0.0017), 0.08

# Ages this many years apart have departures with a correlation of 0.6.
_REACH = 15
# A hard winter or an epidemic moves all rates for a year, and those of the young half as much.
_SHOCK_AGES, _SHOCK = (45, 85), (0.5, 1.0)
# The standard deviation of that half, in a year whose total is far from the forecast.
_SHOCK_DOUBT = 0.3
_STEPS = 4


@dataclass(frozen=True)
class Pattern:
    """Standard deviations of departures of log rates.

    `level` moves all rates alike, and `sex` all of one sex. `ages` is a smooth curve over the ages,
    `ages_of_a_sex` one for each sex, and `cell` moves one sex and age. These three are for the old,
    and are three times as large under 45.
    """

    level: float = 0.0
    sex: float = 0.0
    ages: float = 0.0
    ages_of_a_sex: float = 0.0
    cell: float = 0.0

    def covariance(self, ages: Floats) -> Floats:
        size = np.interp(ages, _SHOCK_AGES, (3.0, 1.0))
        smooth = np.outer(size, size) * np.exp(-0.5 * ((ages[:, None] - ages) / _REACH) ** 2)
        shared = self.level**2 + self.ages**2 * smooth
        own = self.sex**2 + self.ages_of_a_sex**2 * smooth + np.diag((self.cell * size) ** 2)
        return np.asarray(np.kron(np.ones((2, 2)), shared) + np.kron(np.eye(2), own))


@dataclass(frozen=True)
class Habits:
    """How a population departs from its standard.

    `start` and `trend` are what is expected before any year is seen. `walk` and `turn` are a year's
    lasting changes in those two. `passing` and `shock` last one year.
    """

    start: Pattern
    trend: Pattern
    turn: Pattern
    walk: Pattern
    passing: Pattern
    shock: float


# The most likely values for Taiwan's deaths of 1990-2008 against a fixed schedule, and for its
# counties' of 2000-2007 against the nation's. `start` and `trend` of the first only have to be wide.
ALONE = Habits(
    start=Pattern(1.0, 0.3, 0.3, 0.1, 0.1),
    trend=Pattern(0.02, 0.003, 0.005, 0.002, 0.001),
    turn=Pattern(0.001, 0.0007, 0.0038),
    walk=Pattern(0.0057, 0.0037, 0.008, 0.0017, 0.0074),
    passing=Pattern(0.0033, 0.0025, 0.0015, 0.001, 0.001),
    shock=0.018,
)
WITHIN_A_NATION = Habits(
    start=Pattern(0.12, 0.04, 0.057, 0.023, 0.0023),
    trend=Pattern(0.0012, 0.0005, 0.0023),
    turn=Pattern(),
    walk=Pattern(0.004, 0.0012, 0.002, 0.001, 0.0008),
    passing=Pattern(0.0028, 0.0015, 0.0018, 0.001, 0.0016),
    shock=0.007,
)


@dataclass(frozen=True)
class LogRates:
    """By population, sex and age, with the covariance of their errors over the flattened sexes and ages."""

    value: Floats
    covariance: Floats


def occurred(registered: Floats, days: Floats, registered_days: Floats) -> Floats:
    """The deaths that occurred in twelve months, from those registered in them and the month before.

    `registered_days` are the days' worth of deaths that each month's office days register. Where the
    month before is NaN, as many deaths are taken to be waiting at the end as at the start.
    """
    daily = registered / registered_days
    waiting = USUAL_DELAY * np.nan_to_num(daily[..., -1] - daily[..., 0])
    in_time = registered[..., 1:].sum(axis=-1) * days[1:].sum() / registered_days[1:].sum()
    return np.maximum(in_time + waiting, 0.0)


def followed(
    deaths: Floats, expected: Floats, times: Floats, ages: Floats, habits: Habits
) -> LogRates:
    """The log ratio to the standard at the last of `times`, which is one more than the years given.

    `expected` are the deaths at the standard's rates, by population, year, sex and age, and zero
    where a year is missing. `ages` are the groups' middles.
    """
    d, e = (each.reshape(*each.shape[:2], -1) for each in (deaths, expected))
    cells, shock = d.shape[-1], _shock(ages)
    passing = habits.passing.covariance(ages) + habits.shock**2 * np.outer(shock, shock)
    start, moves = (
        np.kron([[1, 0], [0, 0]], level.covariance(ages))
        + np.kron([[0, 0], [0, 1]], trend.covariance(ages))
        for level, trend in ((habits.start, habits.trend), (habits.walk, habits.turn))
    )
    state, spread = np.zeros((len(d), 2 * cells)), np.tile(start, (len(d), 1, 1))
    for year, gap in enumerate(np.diff(times)):
        known, mean = spread[:, :cells, :cells] + passing, state[:, :cells]
        # The likelihood is taken as normal around its own mode, which Newton's steps find.
        mode = mean + np.log((d[:, year] + 1) / (e[:, year] * np.exp(mean) + 1))
        for _ in range(_STEPS):
            fitted = e[:, year] * np.exp(mode)
            errors = mode - mean + ratio(d[:, year] - fitted, fitted, 0.0)
            total = known + np.eye(cells) / (fitted[:, None] + 1e-12)
            weights = np.linalg.solve(total, errors[..., None])
            mode += np.clip(mean + (known @ weights)[..., 0] - mode, -1, 1)
        shared = spread[..., :cells]
        state = state + (shared @ weights)[..., 0]
        spread = spread - shared @ np.linalg.solve(total, shared.transpose(0, 2, 1))
        onward = np.kron([[1, gap], [0, 1]], np.eye(cells))
        state, spread = state @ onward.T, onward @ spread @ onward.T + gap * moves
    return LogRates(state[:, :cells].reshape(len(d), 2, -1), spread[:, :cells, :cells] + passing)


def with_total(
    forecast: LogRates, exposure: Floats, total: Floats, total_variance: Floats, ages: Floats
) -> LogRates:
    """The rates that give each population's `total` deaths, with the error of those that will be counted.

    That error includes chance in how the deaths fall by sex and age. `total_variance` is that of
    the log of the total over the exposure.
    """
    people, logs = (each.reshape(len(total), -1) for each in (exposure, forecast.value))
    deaths = people * np.exp(logs)
    shares = deaths / deaths.sum(axis=-1, keepdims=True)
    surprise = np.log(total / deaths.sum(axis=-1))
    # Chance adds this much to the covariance of every cell with the total.
    direction = (forecast.covariance @ shares[..., None])[..., 0] + 1 / deaths.sum(axis=-1)[:, None]
    direction = np.maximum(direction, 0.1 * direction.max(axis=-1, keepdims=True))
    for _ in range(2 * _STEPS):
        direction /= (shares * direction).sum(axis=-1, keepdims=True)
        logs = logs + direction * np.log(total / deaths.sum(axis=-1))[:, None]
        deaths = people * np.exp(logs)
        shares = deaths / deaths.sum(axis=-1, keepdims=True)
    young, cells = 2 * (1 - _shock(ages)), np.eye(logs.shape[-1])
    errors = (
        forecast.covariance
        + cells * ratio(1.0, deaths, 0.0)[:, None]
        + (_SHOCK_DOUBT * surprise[:, None, None]) ** 2 * np.outer(young, young)
    )
    left = cells - direction[..., None] * shares[:, None]
    covariance = left @ errors @ left.transpose(0, 2, 1)
    covariance += total_variance[:, None, None] * direction[..., None] * direction[:, None]
    return LogRates(logs.reshape(exposure.shape), covariance)


def _shock(ages: Floats) -> Floats:
    return np.tile(np.interp(ages, _SHOCK_AGES, _SHOCK), 2)
