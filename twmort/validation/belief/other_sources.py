"""Series that count the same thing, against each other."""

from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np
import polars as pl

from twmort.datasets.belief import Limits
from twmort.methods.arrays import Floats, Ints
from twmort.reference.areas import NATION
from twmort.validation.belief.departures import Terms, departures
from twmort.validation.belief.doubt import Doubt
from twmort.validation.belief.tallies import Series, Tally

# The ministries' deaths differ by up to 2% in the nation and 10% in a county.
_EVENTS, _NATIONAL_EVENTS, _PEOPLE = Limits(1.12, 1.22), Limits(1.06, 1.12), Limits(1.03, 1.06)
# Two counts this near each other bear each other out.
_AGREE = 0.05
_KEYS = ["year", "month", "area_code"]


class OtherSources:
    """`expected` has, for each series, the totals that its own past leads one to expect."""

    def __init__(self, expected: Mapping[Series, Floats]) -> None:
        self.doubts: list[Doubt] = []
        self.borne_out: set[tuple[Series, int]] = set()
        yearly = (_by_year(*each) for each in expected.items() if not each[0].is_part)
        whole = {series: totals for series, totals in yearly if totals.size}
        for first, second in combinations(whole, 2):
            if (first.subject, first.is_stock) == (second.subject, second.is_stock):
                self._compare((first, second), (whole[first], whole[second]))

    def _compare(self, pair: tuple[Series, Series], expected: tuple[Floats, Floats]) -> None:
        units = _in_both(*pair)
        totals = [series.tally.total[own] for series, own in zip(pair, units, strict=True)]
        gap = np.abs(np.log((totals[0] + 1) / (totals[1] + 1)))
        for series, own in zip(pair, units, strict=True):
            self.borne_out |= {(series, unit) for unit in own[gap < _AGREE].tolist()}

        # The one that is further from its own past answers for it, or else the one that came later.
        strays = [
            np.where(np.isnan(due[own]), gap / 2, np.abs(np.log((total + 1) / (due[own] + 1))))
            for total, due, own in zip(totals, expected, units, strict=True)
        ]
        came = [s.units["delivery"].to_numpy()[own] for s, own in zip(pair, units, strict=True)]
        is_clear = (gap >= _AGREE) & (strays[0] != strays[1])
        first_at_fault = np.where(is_clear, strays[0] > strays[1], came[0] > came[1])
        for side, chosen in enumerate((first_at_fault, ~first_at_fault)):
            self.doubts += _against(
                pair[side], units[side][chosen], pair[1 - side], units[1 - side][chosen]
            )


def _against(series: Series, units: Ints, other: Series, others: Ints) -> Iterator[Doubt]:
    if not units.size:
        return
    is_nation = (series.units["area_code"] == NATION).to_numpy()[units, None]
    limits = np.where(is_nation, *np.array([_NATIONAL_EVENTS, _EVENTS])).T
    terms = Terms(series.noun, _PEOPLE if series.is_stock else Limits(*limits))
    theirs = other.tally.take(others)
    expected = Tally(theirs.total, theirs.by_age, None, theirs.bounds)
    for position, found in departures(series.tally.take(units), expected, terms).items():
        source = other.units["source"][int(others[position])]
        basis = " by registration" if "registration" in other.name else ""
        against = f"the count{basis} in {source}"
        yield from (
            Doubt(series, units[position], each, against, other, others[position]) for each in found
        )


def _in_both(first: Series, second: Series) -> tuple[Ints, Ints]:
    left, right = (
        each.units.select(_KEYS).with_columns(pl.col("month").fill_null(12)).with_row_index()
        for each in (first, second)
    )
    both = left.join(right, _KEYS, maintain_order="left")
    return both["index"].to_numpy(), both["index_right"].to_numpy()


def _by_year(series: Series, expected: Floats) -> tuple[Series, Floats]:
    """Whole years of a series by month, each under the file that came last."""
    if not series.is_monthly:
        return series, expected
    years = (
        series.units.with_columns(total=series.tally.total, expected=expected)
        .sort("delivery", "month")
        .group_by("year", "area_code")
        .agg(pl.exclude("total", "expected").last(), pl.col("total", "expected").sum(), pl.len())
        .filter(len=12)
        .with_columns(month=pl.lit(None, pl.Int8))
        .sort("year", "area_code")
    )
    yearly = Series(series.dataset, series.name, years, Tally(years["total"].to_numpy()))
    return yearly, years["expected"].to_numpy()
