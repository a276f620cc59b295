"""A series against its own past."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import polars as pl

from twmort.datasets.belief import Limits
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.reference.causes import CAUSES, series_breaks
from twmort.validation.belief.chance import Grade
from twmort.validation.belief.departures import ACCIDENTS, Terms, departures
from twmort.validation.belief.doubt import AMOUNTS, Doubt
from twmort.validation.belief.tallies import Series, Tally

# For a total alone, and for one whose area's common trend with the others is known.
_LIMITS = {
    "year": (Limits(1.2, 1.35), Limits(1.15, 1.3)),
    "month": (Limits(1.5, 1.75), Limits(1.35, 1.5)),
    "people": (Limits(1.08, 1.15), Limits(1.05, 1.1)),
}
# People move in households and for common reasons, so their number varies far more than by chance.
_MIGRATION = 10.0
_PERIODS_AVERAGED = 3
_FURTHEST_YEARS = 5
# Over a longer time, the ageing of large and small generations looks like displaced ages.
_AGEING_YEARS = 2
# What so many areas of so many people have in common is a trend.
_FEWEST_AREAS, _FEWEST_COUNTED = 5, 30
# No disaster has multiplied the accidents of most areas by this.
_NO_DISASTER = 1.8


class Past:
    """Goes through the periods in order. `expected` has each unit's expected total, or NaN.

    A unit is compared with the latest periods that are not in question. A lasting change is
    questioned only once, as the period just before also speaks for it. The first period of a series
    is compared with the next two, and either of them can speak for it.
    """

    def __init__(self, series: Series, held: Collection[int] = ()) -> None:
        self._series, units = series, series.units
        self._time, self._tally = series.time, series.tally
        self._levels = units["area_code"].str.len_bytes().to_numpy()
        self._deliveries, self._years = (units[each].to_numpy() for each in ("delivery", "year"))
        kind = "people" if series.is_stock else "month" if series.is_monthly else "year"
        self._alone = series.dataset.belief.limits.get(series.value, _LIMITS[kind][0])
        self._among_areas = _LIMITS[kind][1]
        self._sound = np.ones(units.height, bool)
        self._sound[list(held)] = False
        self._before, self._after = (
            units.with_row_index()
            .select(pl.col("index").cast(pl.Int64).shift(step, fill_value=-1).over("area_code"))
            .to_series()
            .to_numpy()
            for step in (1, -1)
        )
        self.expected = np.full(units.height, np.nan)
        self._beyond_belief: set[int] = set()
        self._set_aside: dict[str, Ints] = {}
        self.doubts: list[Doubt] = []
        starts = np.flatnonzero(np.diff(self._time)) + 1
        for period in np.split(np.arange(units.height), starts):
            self._judge(period[self._sound[period]])

    def _judge(self, units: Ints) -> None:
        wanted = 1 if self._series.is_stock else _PERIODS_AVERAGED
        past = self._neighbours(units, self._before, wanted)
        has_past = past[:, 0] >= 0
        doubts = self._compare(units[has_past], past[has_past], record=True)
        for unit, doubt in doubts.items():
            last, about_amount = self._before[unit], doubt[0].departure.kind in AMOUNTS
            earlier = past[units == unit][0]
            if about_amount and not self._sound[last] and self._agrees(unit, np.array([last])):
                self._goes_on(doubt, last, earlier)
            elif self._deliveries[earlier[0]] > self._deliveries[unit]:
                self._blame_the_newer(unit)
            elif not (about_amount and self._returns(unit)):
                self._keep(doubt)

        first = units[~has_past]
        future = self._neighbours(first, self._after, 2) if first.size else np.zeros((0, 2), int)
        # Of only two periods that disagree, the one that came later answers for it.
        judged = (future[:, 1] >= 0) | (
            (future[:, 0] >= 0) & (self._deliveries[first] > self._deliveries[future[:, 0]])
        )
        first, future = first[judged], future[judged]
        second = np.where(future[:, 1:] >= 0, future[:, 1:], future[:, :1])
        both = self._compare(first, future[:, :1], record=True)
        if both:
            for unit in sorted(both.keys() & self._compare(first, second).keys()):
                self._keep(both[unit])

    def _agrees(self, unit: int, others: Ints) -> bool:
        return not self._compare(np.array([unit]), others[None])

    def _goes_on(self, doubts: list[Doubt], last: int, earlier: Ints) -> None:
        """What was beyond belief stays doubtful for the rest of its year and its delivery."""
        unit = doubts[0].unit
        together = any(each[unit] == each[last] for each in (self._deliveries, self._years))
        if together and last in self._beyond_belief:
            self._beyond_belief.add(unit)
            self._keep(
                [replace(d, departure=replace(d.departure, grade=Grade.DOUBTFUL)) for d in doubts]
            )
        else:
            self._lasts(unit, earlier)

    def _blame_the_newer(self, unit: int) -> None:
        """Periods that were delivered after the one that follows them answer for the gap."""
        newer = self._neighbours(np.array([unit]), self._before, 12 * _FURTHEST_YEARS)[0]
        newer = newer[(newer >= 0) & (self._deliveries[newer] > self._deliveries[unit])]
        for doubts in self._compare(newer, np.full((newer.size, 1), unit), record=True).values():
            self._keep(doubts)
        self._lasts(unit, np.array([unit]))

    def _lasts(self, unit: int, earlier: Ints) -> None:
        """Set aside the past from before the change."""
        self._set_aside[self._series.area(unit)] = earlier
        self._before = self._before.copy()
        self._before[unit] = -1
        self.expected[unit] = np.nan

    def _returns(self, unit: int) -> bool:
        """Whether it is back where it was before a change that seemed to last."""
        earlier = self._set_aside.get(self._series.area(unit))
        if earlier is None or self._time[unit] - self._time[earlier[0]] > _FURTHEST_YEARS:
            return False
        if returns := self._agrees(unit, earlier):
            self._lasts(unit, earlier)
        return returns

    def _keep(self, doubts: list[Doubt]) -> None:
        self.doubts += doubts
        if doubts[0].departure.grade >= Grade.HELD:
            self._beyond_belief.add(doubts[0].unit)
        self._sound[doubts[0].unit] = False

    def _neighbours(self, units: Ints, links: Ints, wanted: int) -> Ints:
        """For each unit, the nearest sound ones of its area along the links, or -1."""
        found, at = np.full((units.size, wanted), -1), links[units]
        counted = np.zeros(units.size, int)
        while True:
            near = np.abs(self._time[at] - self._time[units]) <= _FURTHEST_YEARS
            going = (at >= 0) & near & (counted < wanted)
            if not going.any():
                return found
            takes = going & self._sound[at]
            found[takes, counted[takes]] = at[takes]
            counted += takes
            at = np.where(going, links[at], -1)

    def _compare(self, units: Ints, others: Ints, record: bool = False) -> dict[int, list[Doubt]]:
        if not units.size:
            return {}
        series, there = self._series, others >= 0
        observed, expected = self._tally.take(units), self._tally.mean(others)
        gaps = self._time[units, None] - self._time[others]
        later = (gaps * there).sum(axis=1) / there.sum(axis=1)
        trend = self._trend(units, observed.steady, expected.steady)
        expected = _with_sudden_deaths(_scaled(expected, np.nan_to_num(trend, nan=1.0)), observed)
        if record:
            self.expected[units] = expected.total / np.nan_to_num(trend, nan=1.0)
        # The areas' common trend takes out the season, and the years that parents favour.
        limits = np.where(np.isnan(trend)[:, None], *np.array([self._alone, self._among_areas]))
        years = self._years
        span = np.append(years[others[there]], years[units[0]])
        terms = Terms(
            series.noun,
            Limits(*limits.T),
            _MIGRATION if series.is_stock else np.sqrt(1 + 1 / there.sum(axis=1)),
            later,
            1 if series.is_stock else (_PERIODS_AVERAGED + 1) / 2,
            self._cause_trend(units, observed, expected, span.min(), span.max()),
            by_age=not series.is_stock or np.median(np.abs(later)) <= _AGEING_YEARS,
            accidents=self._accidents(units, others),
        )
        return {
            units[position]: [
                Doubt(series, units[position], each, series.periods(others[position]))
                for each in found
            ]
            for position, found in departures(observed, expected, terms).items()
        }

    def _accidents(self, units: Ints, others: Ints) -> Floats | None:
        """Any number may be a disaster's, but for one below all the others, or a rise in most areas."""
        if self._tally.by_cause is None:
            return None
        seen, before = (
            self._tally.by_cause[each, ACCIDENTS].sum(axis=-1, dtype=float)
            for each in (units, others)
        )
        least = np.where(others >= 0, before, np.inf).min(axis=1)
        telling = least >= _FEWEST_COUNTED
        if (
            telling.sum() >= _FEWEST_AREAS
            and np.median(seen[telling] / least[telling]) > _NO_DISASTER
        ):
            return np.asarray(least)
        # One other period may have had a disaster itself, so alone it speaks only against none.
        return np.where(
            ((others >= 0).sum(axis=1) > 1) | (seen == 0), np.maximum(seen, least), seen
        )

    def _trend(self, units: Ints, observed: Floats, expected: Floats) -> Floats:
        """The change that most counties, or most townships, have in common, or NaN."""
        trend, furthest = np.full(units.size, np.nan), np.asarray(self._alone.doubtful)
        for level in np.unique(self._levels[units]):
            same = self._levels[units] == level
            telling = same & (expected >= _FEWEST_COUNTED)
            if telling.sum() >= _FEWEST_AREAS:
                common = np.median(observed[telling] / expected[telling])
                # Beyond what a total alone may do, it is a fault of the whole file.
                trend[same] = common if 1 / furthest < common < furthest else np.nan
        return trend

    def _cause_trend(
        self, units: Ints, observed: Tally, expected: Tally, first: int, last: int
    ) -> Floats | float:
        if observed.by_cause is None or expected.by_cause is None:
            return 1.0
        seen, due = (
            each.sum(axis=2, dtype=float) for each in (observed.by_cause, expected.by_cause)
        )
        redefined = {cause for year, cause, _ in series_breaks() if first < year <= last}
        trend = np.tile(np.where(np.isin(CAUSES, list(redefined)), np.nan, 1.0), (units.size, 1))
        for level in np.unique(self._levels[units]):
            same = self._levels[units] == level
            if same.sum() >= _FEWEST_AREAS:
                rest = [each[same].sum(axis=0) - each[same] + 1 for each in (seen, due)]
                common = ratio(*rest)
                # A cause that joins or leaves the list has no past to scale.
                far = np.abs(np.log(common)) > np.log(2)
                trend[same] = np.where(np.isnan(trend[same]) & far, np.nan, common)
        return trend


def _scaled(tally: Tally, factor: Floats) -> Tally:
    def times(values: Floats | None) -> Floats | None:
        return None if values is None else values * factor[:, None, None]

    return replace(
        tally,
        total=tally.total * factor,
        by_age=times(tally.by_age),
        sudden=times(tally.sudden),
        by_cause=times(tally.by_cause),
    )


def _with_sudden_deaths(expected: Tally, observed: Tally) -> Tally:
    """Nobody can expect a disaster, so those causes' deaths are taken as they came.

    They are divided by whatever multiplies the other causes' deaths.
    """
    if expected.by_age is None or expected.sudden is None or observed.sudden is None:
        return expected
    factor = ratio(expected.steady + 1, observed.steady + 1)
    change = observed.sudden * factor[:, None, None] - expected.sudden
    return replace(
        expected,
        total=np.maximum(expected.total + change.sum(axis=(1, 2)), 0),
        by_age=np.maximum(expected.by_age + change, 0),
    )
