"""Lee-Carter in which each age keeps its recent pace for a while, and life expectancy its own.

Plain Lee-Carter gives every age one share of the decline for ever, and slows as the young run out of
deaths. Here both corrections fade, so that in the long run it is Lee-Carter again.
"""

from dataclasses import replace

import numpy as np

from twmort.methods.arguments import instance
from twmort.methods.arrays import Floats
from twmort.methods.departures import departures
from twmort.methods.index_forecast import CannotForecast, IndexForecast
from twmort.methods.mortality_fit import MortalityFit
from twmort.methods.mortality_forecast import (
    MortalityForecast,
    Simulation,
    forecast_mortality,
    moved,
)

# The share of a correction's pace that is left after a year.
_FADING = 0.9
# The weight of life expectancy's own drift against k's.
_WEIGHT = 0.5
_STEP = 1e-5


def forecast_with_age_trends(
    fit: MortalityFit, how: Simulation, random: np.random.Generator
) -> MortalityForecast:
    """Rates from all causes, from a Lee-Carter fit. `how.index` forecasts both k and life expectancy at birth.

    k starts at the mean of its own pace and the pace that would continue life expectancy's (White,
    2002). It takes life expectancy's uncertainty, as its own is swollen by the noise of young ages.
    The ages' recent trends are centred, so they share out the decline and do not add to it.
    """
    if len(instance("fit", fit, MortalityFit).terms) != 1 or fit.reference is not None:
        raise ValueError("fit must have one index and no reference, as fit_lee_carter's has")
    data, (term,), how = fit.data, fit.terms, instance("how", how, Simulation)
    last = fit.predictor[data.fitted_years][-1]
    nudged = data.life_expectancy(np.exp(last + _STEP * np.eye(data.ages.size + 1, data.ages.size)))
    slopes = np.nan_to_num(nudged[:-1] - nudged[-1]) / _STEP
    if not (slope := slopes @ term.loading):
        raise CannotForecast("its ages' trends do not move life expectancy")
    history = data.life_expectancy(np.where(data.weights > 0, data.rates, fit.rates))
    expectancy = how.index(history, max(how.horizon, 2))

    def index(series: Floats, horizon: int) -> IndexForecast:
        gap = np.diff(expectancy.mean[:2]) / slope - np.diff(how.index(series, 2).mean)
        own = how.index(series, horizon)
        return replace(own, mean=own.mean + _WEIGHT * gap * _faded(fit, horizon))

    forecast = forecast_mortality(fit, replace(how, index=index, close_up=False), random)
    wanted = (expectancy.simulate(random, how.draws) - expectancy.mean)[:, : how.horizon]
    moves = (wanted - forecast.errors @ slopes) / slope
    trends = departures(fit, 1).trend
    trends = trends - np.average(trends, weights=np.sqrt(fit.fitted_deaths.sum(axis=0)))
    return moved(
        forecast, moves[..., None] * term.loading, _faded(fit, how.horizon)[:, None] * trends
    )


def _faded(fit: MortalityFit, horizon: int) -> Floats:
    """By step ahead, the years' worth of a fading pace since the last year fitted."""
    since = fit.data.fitted_years[::-1].argmax()
    return np.cumsum(_FADING ** np.arange(1, since + horizon + 1))[since:]
