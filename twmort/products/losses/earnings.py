"""What a person of each age earns in a year, in work or not, and the stand-ins behind that."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
import polars as pl

from twmort.methods.arrays import Floats, ratio
from twmort.methods.years_lost import ages_within
from twmort.products.losses.valued_deaths import AGES, STANDARD
from twmort.products.product import Inputs, Need, nearest_year
from twmort.settings import Settings

_SINGLE = np.arange(100)
_WIDTHS = np.diff(AGES, append=_SINGLE.size)
_WIDEST = 5


class CannotValue(Exception):
    """The year lacks an input. The message says which, in a user's words."""


def _price_year(year: int, held: Collection[int], settings: Settings) -> Iterable[int]:
    return [settings.losses.price_year]


NEEDS = (
    Need("core.mean_earnings", alternative="core.earnings_by_age"),
    Need("core.earnings_by_age", required=False, also=nearest_year),
    Need("core.prices", required=False, also=_price_year),
    Need("core.employed", required=False),
    Need("core.participation_rates", required=False),
    Need("core.employment_rates", required=False),
)


@dataclass(frozen=True)
class _ByAge:
    """By single age, NaN where no group reaches. `widths` are those of the groups delivered."""

    values: Floats
    widths: Floats
    notes: tuple[str, ...] = ()


def yearly_earnings(
    inputs: Inputs, people: Floats, first: int, end: int
) -> tuple[Floats, set[str]]:
    """By AGES and in the price year's NT dollars; zero outside the working ages.

    `people` is the nation's exposure by AGES, or NaN.
    """
    working = np.repeat(ages_within(AGES, first, end), _WIDTHS)
    span = f"ages {first} to {end - 1}"
    to_constant_prices = _price_index(inputs, inputs.settings.losses.price_year) / _price_index(
        inputs, inputs.year
    )
    by_single_age = np.repeat(people / _WIDTHS, _WIDTHS)
    shares = _shares_in_work(inputs, by_single_age)
    in_work = next((each for each in shares if not np.isnan(each.values[working]).any()), None)
    if in_work is None:
        raise CannotValue(
            f"{span} have neither participation and employment rates, "
            "nor the employed and the nation's population"
        )
    if (in_work.values[working] > 1).any():
        raise CannotValue("an age group has more people employed than the nation has")
    # The mean is over all employees, so it is weighted by their numbers where those are known.
    weighed = (
        np.repeat(STANDARD[-1] / _WIDTHS, _WIDTHS) if np.isnan(people).any() else by_single_age
    )
    employed = np.where(np.isnan(shares[-1].values), in_work.values, shares[-1].values) * weighed
    pay = _pay(inputs, employed)
    if np.isnan(pay.values[working]).any():
        raise CannotValue(f"the earnings by age do not cover {span}")

    notes = {*in_work.notes, *pay.notes}
    for name, given in (("employment", in_work), ("earnings", pay)):
        if (given.widths[working] > _WIDEST).any():
            notes.add(f"{name}_in_wide_age_groups")
    earned = np.where(working, in_work.values * pay.values, 0.0)
    return to_constant_prices * np.add.reduceat(earned, AGES) / _WIDTHS, notes


def _price_index(inputs: Inputs, year: int) -> float:
    index = inputs.rows("core.prices", year)["price_index"]
    if index.is_empty():
        which = "that year" if year == inputs.year else f"{year}, the price year"
        raise CannotValue(f"core.prices has no index for {which}")
    return float(index.item())


def _by_age(rows: pl.DataFrame, column: str, per: Floats | None = None) -> _ByAge:
    """With `per`, each group's value is divided by the group's sum of that."""
    values, widths = np.full((2, _SINGLE.size), np.nan)
    for age, width, value in rows.select("age", "age_width", column).iter_rows():
        group = slice(age, age + (width or _SINGLE.size))
        values[group] = value if per is None else ratio(value, per[group].sum())
        widths[group] = width or np.inf
    return _ByAge(values, widths)


def _shares_in_work(inputs: Inputs, people: Floats) -> list[_ByAge]:
    """Participation times the employment rate, and then its stand-in."""
    seeking = _by_age(inputs.rows("core.participation_rates"), "participation_rate")
    finding = _by_age(inputs.rows("core.employment_rates"), "employment_rate")
    counted = _by_age(inputs.rows("core.employed"), "employed", people)
    return [
        _ByAge(seeking.values * finding.values, np.maximum(seeking.widths, finding.widths)),
        _ByAge(counted.values, counted.widths, ("employed_over_population",)),
    ]


def _pay(inputs: Inputs, employed: Floats) -> _ByAge:
    """The year's own earnings by age, else the nearest year's scaled to this one's mean, else that mean."""
    profiles = inputs.tables["core.earnings_by_age"]
    profile = _by_age(profiles, "annual_earnings")
    if inputs.year in profiles["year"]:
        return profile
    mean = inputs.rows("core.mean_earnings")["annual_earnings"].item()
    if profiles.is_empty():
        return _ByAge(np.full(_SINGLE.size, mean), profile.widths, ("mean_earnings_at_all_ages",))
    both = ~np.isnan(profile.values * employed)
    scale = ratio(mean * employed[both].sum(), (profile.values * employed)[both].sum())
    note = f"earnings_profile_of_{profiles['year'][0]}"
    return _ByAge(scale * profile.values, profile.widths, (note,))
