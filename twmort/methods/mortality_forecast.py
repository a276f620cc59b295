"""Death rates and life expectancy ahead, with intervals by simulation, from any fitted model."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from twmort.methods.arguments import (
    choice,
    confidence_level,
    flag,
    function,
    generator,
    instance,
    whole_number,
)
from twmort.methods.arrays import Floats, ratio
from twmort.methods.departures import departures
from twmort.methods.experience import Experience
from twmort.methods.index_forecast import (
    CannotForecast,
    IndexForecast,
    IndexMethod,
    closed_up,
    random_walk,
    reverting,
)
from twmort.methods.intervals import Estimate, poisson_limits
from twmort.methods.mortality_fit import MortalityFit
from twmort.methods.rate_tables import expectancy_of
from twmort.methods.results import Result
from twmort.methods.zero_cells import without_zeros

# No simulated rate is above exp of this, which is certain death in any age group.
_HIGHEST = 3.0
_LOWEST = -40.0
_STEP = 1e-5
_BOUNDS = (45, 85), (0.6, 0.2)


@dataclass(frozen=True)
class Simulation:
    """How to forecast. `jump_off` is smoothed (see `departures`), observed or fitted.

    With `index_only`, the intervals carry the indices' uncertainty alone, as Lee and Carter's did.
    With `close_up`, excluded years are deleted from the indices, and the first step ahead is called
    the year after the base year even if the last years were deleted.

    With `bounded`, no age's error about the model grows past 20% among the old, or 60% under 45. That
    suits all causes together, whose ages have never drifted far apart.
    """

    horizon: int
    draws: int = 1000
    index: IndexMethod = random_walk
    jump_off: str = "smoothed"
    close_up: bool = False
    index_only: bool = False
    bounded: bool = False

    def __post_init__(self) -> None:
        for name in ("horizon", "draws"):
            object.__setattr__(self, name, whole_number(name, getattr(self, name), 1))
        function("index", self.index)
        choice("jump_off", self.jump_off, ("smoothed", "observed", "fitted"))
        for name in ("close_up", "index_only", "bounded"):
            flag(name, getattr(self, name))


@dataclass(frozen=True)
class MortalityForecast(Result):
    """`log_rates` by step ahead and age, and `draws` of them on a new first axis.

    Intervals are for the underlying rates: they leave out the Poisson noise of future deaths.
    `filled` says that it rests on a stand-in for a cell without deaths, as in `LeeCarter`.
    """

    data: Experience
    log_rates: Floats
    draws: Floats
    indices: dict[str, IndexForecast]
    filled: bool = False

    def rates(self, confidence: float = 0.95) -> Estimate:
        """An age without any death has rate zero, up to the Poisson limit for its exposure."""
        logs = quantile_limits(self.log_rates, self.draws, confidence)
        limit = ratio(poisson_limits(0, confidence).upper, self.data.exposure.sum(axis=0))
        upper = np.where(np.isinf(logs.value), limit, np.exp(logs.upper))
        return Estimate(np.exp(logs.value), np.exp(logs.lower), upper)._labelled(**self._labels())

    def life_expectancy(self, confidence: float = 0.95) -> Estimate:
        """At each age, on the conventions of `table_from_rates`."""
        central, drawn = (
            expectancy_of(np.exp(logs), self.data.ages, self.data.sex)
            for logs in (self.log_rates, self.draws)
        )
        return quantile_limits(central, drawn, confidence)._labelled(**self._labels())

    def with_ages_from(self, other: "MortalityForecast") -> "MortalityForecast":
        """With another model's forecast at the ages that it covers."""
        own = np.isin(self.data.ages, instance("other", other, MortalityForecast).data.ages)
        if other.draws.shape != (*self.draws.shape[:-1], own.sum()):
            raise ValueError(
                "other must have the same horizon and draws, and some of the same ages"
            )
        log_rates, draws = self.log_rates.copy(), self.draws.copy("K")
        log_rates[:, own], draws[..., own] = other.log_rates, other.draws
        return MortalityForecast(
            self.data, log_rates, draws, other.indices, self.filled or other.filled
        )

    @property
    def errors(self) -> Floats:
        """Each draw's log rates less the forecast's; 0 at an age whose rate is zero."""
        known = np.isfinite(self.log_rates)
        return np.where(known, self.draws - _single(np.where(known, self.log_rates, 0.0)), 0)

    def _labels(self) -> dict[str, Any]:
        years = self.data.years[-1] + np.arange(1, len(self.log_rates) + 1)
        return {"year": years, "age": self.data.ages}

    def _columns(self) -> dict[str, Any]:
        rates = self.rates()
        return {
            "rates": rates.value,
            "lower": rates.lower,
            "upper": rates.upper,
            "filled": self.filled,
        }


def moved(
    forecast: MortalityForecast, drawn: Floats, logs: Floats | float = 0.0
) -> MortalityForecast:
    """With `drawn` added to the draws alone, and `logs` to both the forecast and its draws."""
    draws = forecast.draws + _single(drawn) + np.asarray(logs, np.float32)
    return _checked(
        forecast.data, forecast.log_rates + logs, draws, forecast.indices, forecast.filled
    )


def quantile_limits(value: Floats, draws: Floats, confidence: float = 0.95) -> Estimate:
    """The draws' order statistics, from their first axis. The limits always enclose `value`."""
    ordered = np.sort(np.ascontiguousarray(draws.T)).T
    rank = max(round((len(draws) + 1) * (1 - confidence_level(confidence)) / 2) - 1, 0)
    return Estimate(value, np.minimum(ordered[rank], value), np.maximum(ordered[-1 - rank], value))


def forecast_mortality(
    fit: MortalityFit,
    how: Simulation,
    random: np.random.Generator,
    reference: MortalityForecast | None = None,
) -> MortalityForecast:
    """Each draw has its own drifts, shocks, loadings, jump-off rates and departures from the model.

    Several indices' shocks keep the correlation of their residuals. A Li-Lee fit takes the whole's
    forecast as `reference`, draw by draw.
    """
    _check(how, random, fit)
    if (reference is None) != (fit.reference is None):
        raise ValueError("a Li-Lee fit, and no other, needs a reference forecast")
    if reference is not None and not (
        instance("reference", reference, MortalityForecast).draws.shape[:2]
        == (how.draws, how.horizon)
        and np.array_equal(reference.data.ages, fit.data.ages)
    ):
        raise ValueError("reference must have the ages of fit, and the horizon and draws of how")
    data, last = fit.data, _last(fit.data)
    indices = {
        term.name: _index(term.index, how)
        if term.reverts is None
        else reverting(term.index, how.horizon, term.reverts)
        for term in fit.terms
    }
    normals = _correlated(list(indices.values()), how, random)
    central, drawn = fit.static, _single(fit.static)
    for term, index, z in zip(fit.terms, indices.values(), normals, strict=True):
        # An error in the loading acts on the move from the jump-off, or from the level reverted to.
        start = term.index[last] if term.reverts is None else 0.0
        paths = _single(index.simulate(random, how.draws, z)[..., None] - start)
        loadings = term.loading + (not how.index_only) * term.loading_error * _by_age(
            data, how, random
        )
        central = central + index.mean[:, None] * term.loading
        drawn = drawn + _single(start * term.loading) + paths * _single(loadings)
    if fit.cohorts:
        future = data.years[-1] + np.arange(1, how.horizon + 1)
        effects = fit.cohorts.at(future, data.ages)
        # Cohorts not yet seen follow a random walk from the last.
        unseen = np.maximum(future[:, None] - data.ages - fit.cohorts.born[-1], 0)
        step = np.mean(np.diff(fit.cohorts.effects) ** 2 / np.diff(fit.cohorts.born))
        central = central + effects
        drawn = drawn + effects + np.sqrt(step * unseen) * _by_age(data, how, random)
    shift, noise = _jump_off(fit, how, random)
    central, drawn = fit.log_rates(central) + shift, fit.log_rates(drawn) + _single(shift) + noise
    if reference:
        central, drawn = central + reference.log_rates, drawn + reference.draws
    return _checked(
        data, central, drawn, indices, fit.filled or bool(reference and reference.filled)
    )


def forecast_by_life_expectancy(
    fit: MortalityFit, how: Simulation, random: np.random.Generator
) -> MortalityForecast:
    """Forecast life expectancy itself, and move a Lee-Carter fit's k until its rates give that.

    Life expectancy has risen more steadily than k has fallen (White, 2002), because gains move to
    older ages as those at young ages are used up.
    """
    _check(how, random, fit)
    if len(fit.terms) != 1 or fit.reference is not None:
        raise ValueError("fit must have one index and no reference, as fit_lee_carter's has")
    data, (term,) = fit.data, fit.terms
    history = data.life_expectancy(np.where(data.weights > 0, data.rates, fit.rates))
    index = _index(history, how)
    targets = index.simulate(random, how.draws)
    shift, noise = _jump_off(fit, how, random)
    start = fit.predictor[_last(data)] + shift
    grid = (
        np.sinh(np.linspace(3, -3, 601))
        / np.abs(term.loading).max()
        * np.sign(term.loading @ data.deaths.sum(axis=0))
    )
    reached = data.life_expectancy(np.exp(start + grid[:, None] * term.loading))
    # The stretch about the jump-off over which life expectancy only rises.
    turns = np.flatnonzero(~(np.diff(reached) > 0))
    middle = grid.size // 2
    rising = slice(
        turns[turns < middle].max(initial=-1) + 1, turns[turns >= middle].min(initial=grid.size) + 1
    )
    grid, reached = grid[rising], reached[rising]
    if not reached[0] < index.mean.min() <= index.mean.max() < reached[-1]:
        raise CannotForecast("its ages' trends cannot give the life expectancy that is forecast")
    central = start + np.interp(index.mean, reached, grid)[:, None] * term.loading
    moves = np.interp(targets, reached, grid)[..., None]
    noise = noise + moves * term.loading_error * _by_age(data, how, random)
    # The targets hold all of life expectancy's uncertainty, so k undoes what the ages' own noise adds.
    nudged = data.life_expectancy(np.exp(central[:, None] + _STEP * np.eye(data.ages.size)))
    slopes = nudged - data.life_expectancy(np.exp(central))[:, None]
    moves = moves - (np.einsum("dha,ha->dh", noise, slopes) / (slopes @ term.loading))[..., None]
    return _checked(
        data, central, start + moves * term.loading + noise, {"life_expectancy": index}, fit.filled
    )


def forecast_no_change(
    data: Experience, how: Simulation, random: np.random.Generator
) -> MortalityForecast:
    """The last year's rates, as a random walk without drift. `without_zeros` fills cells without deaths."""
    _check(how, random)
    data = instance("data", data, Experience).require(3).bridged()
    whole = data.weights.all(axis=1)
    if whole.sum() < 3:
        raise CannotForecast("it has too few years with every age")
    logs = np.log(without_zeros(data.deaths, data.exposure)[whole] / data.exposure[whole])
    steps = np.diff(logs, axis=0) / np.sqrt(np.diff(data.years[whole]))[:, None]
    shocks = random.standard_normal((how.draws, len(steps))) @ steps / np.sqrt(len(steps))
    ahead = data.years[-1] - data.years[whole][-1] + np.arange(1, how.horizon + 1)[:, None]
    drawn = logs[-1] + np.sqrt(ahead) * shocks[:, None]
    return _checked(data, logs[-1] + 0 * ahead, drawn, {}, not data.deaths[whole].all())


def _check(how: Simulation, random: np.random.Generator, *fits: MortalityFit) -> None:
    for fit in fits:
        instance("fit", fit, MortalityFit)
    instance("how", how, Simulation)
    generator("random", random)


def _last(data: Experience) -> int:
    return int(np.flatnonzero(data.fitted_years)[-1])


def _single(values: Floats) -> Floats:
    """Draws are in single precision, with each cell's side by side in memory, which makes them quick."""
    return cast(Floats, np.asfortranarray(values, np.float32))


def _by_age(data: Experience, how: Simulation, random: np.random.Generator) -> Floats:
    return _single(random.standard_normal((data.ages.size, 1, how.draws)).T)


def _index(series: Floats, how: Simulation) -> IndexForecast:
    return how.index(closed_up(series) if how.close_up else series, how.horizon)


def _correlated(
    indices: list[IndexForecast], how: Simulation, random: np.random.Generator
) -> Floats:
    normals = random.standard_normal((len(indices), how.draws, how.horizon))
    residuals = np.nan_to_num([index.residuals for index in indices])
    unit = ratio(residuals, np.linalg.norm(residuals, axis=1, keepdims=True), 0.0)
    correlation = np.where(np.eye(len(indices)), 1.0, (1 - 1e-9) * unit @ unit.T)
    return np.tensordot(np.linalg.cholesky(correlation), normals, 1)


def _jump_off(
    fit: MortalityFit, how: Simulation, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """The log rates' shift from the fit, and draws of their error about it."""
    data, last, found = fit.data, _last(fit.data), departures(fit, how.horizon)
    observed = ratio(data.deaths[last], fit.fitted_deaths[last], 0.0)
    shifts = {
        "smoothed": found.level,
        # A rate of zero would stay zero, so a cell without deaths starts from the smoothed rate.
        "observed": np.log(np.where(observed > 0, observed, np.exp(found.level))),
        "fitted": 0 * found.level,
    }
    shift = shifts[how.jump_off]
    variance = found.variance
    if how.bounded:
        variance = np.minimum(variance, variance[0] + np.interp(data.ages, *_BOUNDS) ** 2)
    spread = (not how.index_only) * np.sqrt(variance + (found.level - shift) ** 2)
    return shift, _single(spread) * _by_age(data, how, random)


def _checked(
    data: Experience,
    central: Floats,
    drawn: Floats,
    indices: dict[str, IndexForecast],
    filled: bool,
) -> MortalityForecast:
    if not (central < _HIGHEST).all():
        raise CannotForecast("its trend leads to impossible death rates")
    drawn = _single(drawn)
    np.clip(drawn, np.minimum(central, _LOWEST).astype(np.float32), _HIGHEST, out=drawn)
    return MortalityForecast(data, central, drawn, indices, filled)
