"""The stations' days as one series of monthly weather."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from twmort.datasets.excess import OPEN_METEO, TEMPERATURES
from twmort.methods import weather
from twmort.methods.arrays import Flags, Floats, Ints
from twmort.methods.ministry_excess import THRESHOLDS
from twmort.products.counts import positions
from twmort.products.excess.excess_period import Window, first_days
from twmort.settings.excess import Excess

# Without weights, a station counts if it has this share of the months that the fullest one has.
_NEARLY_AS_FULL = 0.9
# A station that falls silent keeps its weight for so many months, and is missed in them.
_WEIGHT_LASTS = 12


@dataclass(frozen=True)
class Weather:
    """Features by month, all NaN in a month with too many missing days.

    `basic` is mean temperature, cold days and hot days; `wide_range` has a row for each of
    THRESHOLDS; `stress` is cold and heat. `present` is by station, and `notes` marks months.
    """

    basic: Floats
    wide_range: Floats
    stress: Floats
    stations: list[str]
    present: Flags
    notes: dict[str, Flags]
    left_out: list[str]

    @property
    def known(self) -> Flags:
        return np.isfinite(self.basic[0])


def threshold_position(threshold: float) -> int:
    return int(np.abs(THRESHOLDS - threshold).argmin())


def monthly_weather(rows: pl.DataFrame, months: Ints, window: Window, excess: Excess) -> Weather:
    # A year's lead, for lagged effects and for weights that are carried on.
    longer = np.arange(months[0] - 12, months[-1] + 2)
    edges = first_days(longer).astype(int)
    rows = rows.filter(pl.col("date").to_physical().is_between(edges[0], edges[-1], "left"))
    stations, starts = sorted(rows["station"].unique()), edges[:-1] - edges[0]
    station, day = positions(rows["station"], stations), rows["date"].to_physical().to_numpy()
    daily = np.full((3, len(stations), edges[-1] - edges[0]), np.nan)
    daily[:, station, day - edges[0]] = rows.select(TEMPERATURES).to_numpy().T
    # A day counts only with all three, so that a month has every feature or none.
    mean, highest, lowest = np.where(np.isnan(daily).any(axis=0), np.nan, daily)
    most = excess.max_missing_days
    temperature = weather.monthly_mean(mean, starts, most)

    given = np.full(temperature.shape, np.nan)
    weighed = rows["weight"].is_not_null().to_numpy()
    month = np.searchsorted(edges, day, side="right") - 1
    given[station[weighed], month[weighed]] = rows["weight"].drop_nulls().to_numpy()
    weights = _weights(stations, given, np.isfinite(temperature), window.holds(longer[:-1]), excess)

    def combined(features: Floats) -> Floats:
        return weather.weighted(features, weights)[..., 12:]

    cold = weather.days_when(lowest < weather.COLD_BELOW, mean, starts, most)
    hot = weather.days_when(highest >= weather.HOT_FROM, mean, starts, most)
    wide = weather.days_from(weather.daily_range(highest, lowest), THRESHOLDS, starts, most)
    basic = combined(np.stack([temperature, cold, hot]))
    counts = weights[:, 12:] > 0
    present = counts & np.isfinite(temperature[:, 12:] + basic[0])
    gaps = np.isnan(weather.monthly_mean(mean, starts, 0))[:, 12:]
    modelled = np.array([name.startswith(OPEN_METEO) for name in stations], bool)
    notes = {
        "reanalysis_weather": present[modelled].any(axis=0),
        "weather_days_missing": (present & gaps).any(axis=0),
        "weather_stations_missing": (counts & ~present).any(axis=0) & present.any(axis=0),
    }
    stress = combined(weather.stress(mean, starts, most))
    unasked = [name for name in stations if name not in excess.station_weights]
    left_out = [name for name in unasked if not weights[stations.index(name)].any()]
    return Weather(basic, combined(wide), stress, stations, present, notes, left_out)


def _weights(
    stations: list[str], given: Floats, has: Flags, in_baseline: Flags, excess: Excess
) -> Floats:
    """By station and month: the settings', else the files', else equal among the fullest stations."""
    weights = given.copy()
    for lag in range(1, _WEIGHT_LASTS + 1):
        weights[:, lag:] = np.where(np.isnan(weights[:, lag:]), given[:, :-lag], weights[:, lag:])
    for row, name in zip(weights, stations, strict=True):
        if name in excess.station_weights:
            row[:] = excess.station_weights[name]
    # Judged on the baseline, so that a station that starts later moves nothing.
    judged = in_baseline if has[:, in_baseline].any() else np.ones_like(in_baseline)
    if (weights[:, judged] > 0).any():
        return np.nan_to_num(weights)
    fullness = (has & (weights != 0))[:, judged].sum(axis=1, keepdims=True)
    chosen = (fullness > 0) & (fullness >= _NEARLY_AS_FULL * fullness.max(initial=0))
    return np.broadcast_to(chosen, has.shape).astype(float)
