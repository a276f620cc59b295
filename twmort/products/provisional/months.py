"""An area's last twelve months: the deaths that occurred in them, and the people who lived them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from twmort.methods.arrays import Floats
from twmort.methods.borrowing import GROUPS
from twmort.methods.provisional import TOTAL_CHANCE, TOTAL_ERRORS, occurred
from twmort.products.counts import PARTIAL, Counts, Notes, from_rows
from twmort.products.excess.excess_series import EVENTS, by_area, days_in, registered_days
from twmort.products.product import Inputs
from twmort.settings.excess import month_text

EXTRAPOLATED = "population_extrapolated"
# Of the population weighted by its risk of dying, for each year that it is extrapolated.
_GROWTH_ERROR = 0.006
_MOST_YEARS_EXTRAPOLATED = 2


class NotKnown(Exception):
    """The message says what an area lacks."""


@dataclass(frozen=True)
class Period:
    """The twelve months up to `last`, a month number. `variance` is that of the log of deaths over exposure."""

    last: int
    deaths: float
    exposure: Counts
    variance: float
    notes: Notes


def middle(last_month: int) -> float:
    """Of the twelve months that end with this one, as a year with a fraction."""
    return (last_month - 5) / 12


class Months:
    """The monthly deaths and the populations that one year's partition can see."""

    def __init__(self, inputs: Inputs, exposures: dict[int, Counts]) -> None:
        year = inputs.year
        self._months = np.arange(12 * year - 12, 12 * year + 12)
        self._registered = np.concatenate([registered_days(year - 1), registered_days(year)])
        events = inputs.tables[EVENTS].drop_nulls("deaths")
        self.areas: list[str] = sorted(events.filter(year=year)["area_code"].unique())
        self._deaths = {
            basis: by_area(
                events.filter(basis=basis).with_columns(partial=pl.col("coverage") == PARTIAL),
                ("deaths", "partial"),
                {area: [area] for area in self.areas},
                self._months,
            )
            for basis in ("occurrence", "registration")
        }
        self._inputs, self._exposures = inputs, exposures

    def last(self, area: str) -> int:
        """The area's last month with deaths."""
        held = np.isfinite([each[area][0] for each in self._deaths.values()]).any(axis=0)
        return int(self._months[held][-1])

    def period(self, area: str, last: int) -> Period:
        """By occurrence if all twelve months are, and otherwise by registration. Raises NotKnown."""
        at = slice(last - self._months[0] - 12, last - self._months[0] + 1)
        held = {basis: each[area][:, at] for basis, each in self._deaths.items() if area in each}
        whole = [basis for basis, each in held.items() if np.isfinite(each[0, 1:]).all()]
        if not whole:
            raise NotKnown(
                f"it lacks the deaths of some month from {month_text(last - 11)} to {month_text(last)}"
            )
        counted, partial = held[whole[0]]
        deaths, variance, notes = counted[1:].sum(), 0.0, {PARTIAL} if partial[1:].any() else set()
        if not deaths:
            raise NotKnown(f"it has no deaths in the twelve months to {month_text(last)}")
        if whole[0] == "registration":
            delayed = occurred(counted, days_in(self._months[at]), self._registered[at])
            deaths, variance = float(delayed), TOTAL_ERRORS[last % 12] ** 2 + TOTAL_CHANCE / deaths
            notes.add("registration_delay_estimated")
        exposure, ahead = self._exposure(area, middle(last))
        notes |= {EXTRAPOLATED} if ahead else set()
        variance += (_GROWTH_ERROR * ahead) ** 2
        return Period(last, float(deaths), exposure, variance, exposure.notes[0] | notes)

    def _exposure(self, area: str, time: float) -> tuple[Counts, float]:
        """The population at that time, and the years by which it is extrapolated.

        It is on the line through the nearest two of the years' exposures and the latest count.
        """
        known = dict(self._populations(area))
        if time in known:
            return known[time], 0.0
        times = sorted(known)
        if len(times) < 2 or not times[0] < time <= times[-1] + _MOST_YEARS_EXTRAPOLATED:
            raise NotKnown("it lacks the population by age at two year-ends near that year")
        after = min(int(np.searchsorted(times, time)), len(times) - 1)
        pair = Counts.stack([known[each] for each in times[after - 1 : after + 1]])
        joined = pair.summed(area)
        start, end = (pair.on_grid(GROUPS[joined.bounds[0]], each) for each in (0, 1))
        share = (time - times[after - 1]) / (times[after] - times[after - 1])
        values: Floats = np.zeros(joined.values.shape)
        values[..., joined.bounds[0]] = np.maximum(start + share * (end - start), end / 2)
        return replace(joined, values=values), max(time - times[-1], 0.0)

    def _populations(self, area: str) -> Iterator[tuple[float, Counts]]:
        years = [year for year, each in self._exposures.items() if area in each]
        yield from ((year + 0.5, self._exposures[year].take([area])) for year in years)
        if years and self._inputs.year not in years:
            rows = self._inputs.tables.get("core.population")
            if rows is not None and len(rows := rows.filter(area_code=area)):
                year, month = rows.select("year", "month").sort("year", "month").row(-1)
                latest = from_rows(rows.filter(year=year, month=month), "population", GROUPS)
                yield year + month / 12, latest
