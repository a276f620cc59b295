"""Which months a baseline is fitted to, and so which years a partition reads.

A month is a number here: 12 x year + month - 1.
"""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from twmort.methods.arrays import Flags, Ints
from twmort.products.product import Need
from twmort.settings import Settings
from twmort.settings.excess import Excess, month_number

USUAL_YEARS = 10
# The last month of the health ministry's own epidemic fit.
PUBLISHED_EPIDEMIC_END = month_number("2022-06")


@dataclass(frozen=True)
class Window:
    """A baseline period. Without a `first` month each model goes back its usual number of years.

    `note` says why it is not the fixed and finished period that it should be.
    """

    first: int | None
    last: int
    excluded: tuple[int, ...] = ()
    note: str | None = None

    @classmethod
    def of(cls, excess: Excess, year: int, latest: int) -> "Window":
        """For a year's partition, when the `latest` month with deaths is as given.

        If the deaths end before the default baseline does, each year gets the years before it,
        which no later month can change.
        """
        first = month_number(excess.baseline_start) if excess.baseline_start else None
        excluded = tuple(map(month_number, excess.exclude))
        if latest >= excess.last_month:
            return cls(first, excess.last_month, excluded)
        if excess.baseline_end:
            return cls(first, excess.last_month, excluded, "unfinished_baseline")
        return cls(first, 12 * year - 1, excluded, "rolling_baseline")

    @property
    def is_rolling(self) -> bool:
        return self.note == "rolling_baseline"

    def start(self, usual_years: int = USUAL_YEARS) -> int:
        return self.last + 1 - 12 * usual_years if self.first is None else self.first

    def holds(self, months: Ints, usual_years: int = USUAL_YEARS) -> Flags:
        inside = (self.start(usual_years) <= months) & (months <= self.last)
        return inside & ~np.isin(months, self.excluded) if self.excluded else inside


def first_day(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


def first_days(months: Ints) -> NDArray[np.datetime64]:
    return (months - 12 * 1970).astype("datetime64[M]").astype("datetime64[D]")


def named_periods(excess: Excess, year: int) -> list[tuple[int, int]]:
    """The settings' periods that end in a year."""
    periods = [(month_number(each.first), month_number(each.last)) for each in excess.periods]
    return [(first, last) for first, last in periods if last // 12 == year]


def cumulative_start(excess: Excess, window: Window) -> int:
    named = excess.cumulative_from and not window.is_rolling
    return month_number(str(excess.cumulative_from)) if named else window.last + 1


def years_spanned(excess: Excess, window: Window, year: int) -> range:
    """The baseline's years, the partition's, those of its totals, and any in between."""
    firsts = [first for first, _ in named_periods(excess, year)]
    first = min(window.start(), cumulative_start(excess, window), 12 * year, *firsts)
    return range(first // 12, max(year, window.last // 12) + 1)


def epidemic_end(excess: Excess) -> int:
    """The last month to which the epidemic model may be fitted."""
    named = month_number(excess.epidemic_end) if excess.epidemic_end else PUBLISHED_EPIDEMIC_END
    return max(named, excess.last_month)


def need(
    table: str,
    lead: int = 0,
    required: bool = False,
    epidemic: bool = False,
    columns: tuple[str, ...] | None = None,
) -> Need:
    """A table's rows for the years spanned, and for `lead` years before them."""

    def years(year: int, held: Collection[int], settings: Settings) -> list[int]:
        excess = settings.excess
        fixed = years_spanned(excess, Window.of(excess, year, excess.last_month), year)
        first, last = fixed[0], max(fixed[-1], epidemic * epidemic_end(excess) // 12)
        if year <= excess.last_month // 12:
            # Only the rows can tell whether the baseline will have to roll.
            first = min(first, years_spanned(excess, Window.of(excess, year, 0), year)[0])
        return [each for each in held if first - lead <= each <= last]

    return Need(table, required=required, also=years, columns=columns)
