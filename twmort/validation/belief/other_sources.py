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
    """`expected` has, for each series that is not by month, the totals that its own past leads one to expect."""

    def __init__(self, expected: Mapping[Series, Floats]) -> None:
        self.doubts: list[Doubt] = []
        self.borne_out: set[tuple[Series, int]] = set()
        whole = {series: due for series, due in expected.items() if not series.is_part}
        for first, second in combinations(whole, 2):
            if (first.subject, first.is_stock) == (second.subject, second.is_stock):
                self._compare((first, second), (whole[first], whole[second]))

    def _compare(self, pair: tuple[Series, Series], expected: tuple[Floats, Floats]) -> None:
        units = _in_both(*pair)
        totals = [series.tally.total[own] for series, own in zip(pair, units, strict=True)]
        gap = np.abs(np.log((totals[0] + 1) / (totals[1] + 1)))
        for series, own in zip(pair, units, strict=True):
            self.borne_out |= {(series, unit) for unit in own[gap < _AGREE].tolist()}

        # The one that has strayed from its own past answers for it, or else the one that came later.
        strays = [
            np.abs(np.log((total + 1) / (due[own] + 1)))
            for total, due, own in zip(totals, expected, units, strict=True)
        ]
        strayed = [(each > gap / 2) & (gap >= _AGREE) for each in strays]
        came = [s.units["delivery"].to_numpy()[own] for s, own in zip(pair, units, strict=True)]
        first_at_fault = np.select(
            [strayed[0] != strayed[1], came[0] != came[1]],
            [strayed[0], came[0] > came[1]],
            np.nan_to_num(strays[0], nan=np.inf) > np.nan_to_num(strays[1], nan=np.inf),
        )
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
        against = "the count by registration" if "registration" in other.name else "another source"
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
