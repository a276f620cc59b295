"""One population's deaths and exposure over the years, as the forecasting models take them."""

from collections.abc import Set
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.ages import age_grid
from twmort.methods.arguments import (
    SEXES,
    as_array,
    calendar_years,
    choice,
    flags,
    numbers,
    one_each,
    whole_number,
    whole_numbers,
    with_axes,
)
from twmort.methods.arrays import Flags, Floats, Ints, ratio
from twmort.methods.at_risk import deaths_and_exposure
from twmort.methods.index_forecast import CannotForecast
from twmort.methods.rate_tables import expectancy_of
from twmort.methods.results import Result
from twmort.methods.zero_cells import half_a_death

_NEAR_BREAK = 6
# On the log scale: a rate's yearly noise beyond Poisson's, and how far ages' steps at a break differ.
_YEARLY_NOISE = 0.04
_STEP_SPREAD = 0.3


@dataclass(frozen=True)
class Experience(Result):
    """Arrays by year and age, on an unbroken calendar that ends with the base year.

    An excluded cell has zero weight, deaths and exposure. `breaks` are the years whose counts are
    not comparable with the year before's.
    """

    _axes = ("year", "age")

    years: Ints
    ages: Ints
    deaths: Floats
    exposure: Floats
    weights: Floats
    sex: str = "both"
    breaks: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        choice("sex", self.sex, SEXES)
        for name in ("deaths", "exposure", "weights"):
            if numbers(name, getattr(self, name), 0).shape != self.years.shape + self.ages.shape:
                raise ValueError(
                    f"{name} must have a row for each of years and a column for each of ages"
                )

    def _columns(self) -> dict[str, Any]:
        """An excluded cell's counts are missing, not zero."""
        d, n = (np.where(self.weights > 0, each, np.nan) for each in (self.deaths, self.exposure))
        return {"deaths": d, "exposure": n, "weights": self.weights, "rates": self.rates}

    @property
    def fitted_years(self) -> Flags:
        return np.asarray(self.weights.any(axis=-1))

    @property
    def rates(self) -> Floats:
        """NaN where excluded."""
        return ratio(self.deaths, self.exposure)

    @property
    def spanned_breaks(self) -> list[int]:
        years = self.years[self.fitted_years]
        return [year for year in self.breaks if years[0] < year <= years[-1]]

    def life_expectancy(self, rates: ArrayLike) -> Floats:
        """At the first age, for rates at these ages. They may be a model's, which can run wild."""
        m = with_axes("rates", numbers("rates", rates, 0, infinite=True, single=True), "age")
        return expectancy_of(m, age_grid(self.ages, m.shape[-1], of="rates"), self.sex)[..., 0]

    def part(
        self, years: ArrayLike | slice = slice(None), ages: ArrayLike | slice = slice(None)
    ) -> "Experience":
        """Each is a slice, positions, or true for what is kept."""
        years, ages = _kept("years", years, self.years.size), _kept("ages", ages, self.ages.size)
        d, n, w = (each[years][:, ages] for each in (self.deaths, self.exposure, self.weights))
        return replace(
            self, years=self.years[years], ages=self.ages[ages], deaths=d, exposure=n, weights=w
        )

    def bridged(self) -> "Experience":
        """With the exposure before each break scaled, so that rates are on the later footing.

        Each age's step comes from a line with a step in it, through the log rates of up to six years
        on either side. It is drawn towards the step of all ages, the more so the fewer its deaths.
        """
        exposure = self.exposure.copy()
        for year in self.spanned_breaks:
            after, distance = self.years >= year, self.years - year
            sides = [np.flatnonzero(self.fitted_years & side) for side in (~after, after)]
            near = np.append(sides[0][-_NEAR_BREAK:], sides[1][:_NEAR_BREAK])
            n = exposure[near]
            d = self.deaths[near] + half_a_death(self.deaths)
            design = np.column_stack([np.ones(near.size), distance[near], after[near]])
            weighted = design.T * ((n > 0) / (1 / d + _YEARLY_NOISE**2)).T[:, None]
            inverse = np.linalg.inv(weighted @ design + 1e-6 * np.eye(3))[:, 2]
            steps = np.einsum("ap,apy,ya->a", inverse, weighted, np.log(ratio(d, n, 1.0)))
            precision = 1 / (inverse[:, 2] + _STEP_SPREAD**2)
            common = np.average(steps, weights=precision)
            exposure[~after] *= np.exp(-common - (steps - common) * _STEP_SPREAD**2 * precision)
        return replace(self, exposure=exposure)

    def require(self, fewest_years: int) -> "Experience":
        """Itself, if it can be fitted at all."""
        if (held := self.fitted_years.sum()) < whole_number("fewest_years", fewest_years, 0):
            raise CannotForecast(f"it has {held} usable years, and {fewest_years} are needed")
        if not self.deaths.any():
            raise CannotForecast("it has no deaths in any usable year")
        if (empty := self.ages[~self.weights.any(axis=0)]).size:
            raise CannotForecast(f"age {empty[0]} has no population in any usable year")
        return self


def experience(
    deaths: ArrayLike,
    exposure: ArrayLike,
    years: ArrayLike,
    ages: ArrayLike,
    sex: str = "both",
    excluded_years: ArrayLike | Set[int] = (),
    weights: ArrayLike = 1.0,
    breaks: tuple[int, ...] = (),
) -> Experience:
    """A cell that is missing, has no exposure or has zero weight is excluded, as are absent years."""
    d, n, w = deaths_and_exposure(deaths, exposure, axes=("year", "age"), weights=weights)
    with_axes("deaths", d, "year", "age", leading=False)
    given = calendar_years("years", years)
    if given.shape != d.shape[:1] or (np.diff(given) <= 0).any():
        raise ValueError(f"years must rise, with one for each of the {len(d)} rows of deaths")
    excluded, steps = _some_years("excluded_years", excluded_years), _some_years("breaks", breaks)
    used = np.isfinite(d + w) & (n > 0) & (w > 0) & ~np.isin(given, excluded)[:, None]
    calendar = np.arange(given[0], given[-1] + 1)
    arrays = np.zeros((3, calendar.size, d.shape[1]))
    arrays[:, given - given[0]] = np.where(used, [d, n, w], 0.0)
    return Experience(
        calendar, age_grid(ages, d.shape[1]), arrays[0], arrays[1], arrays[2], sex, steps
    )


def _kept(name: str, which: ArrayLike | slice, size: int) -> Flags | Ints | slice:
    if isinstance(which, slice):
        return which
    given = with_axes(name, as_array(name, which), name, leading=False)
    if given.dtype.kind in "iu":
        return whole_numbers(f"{name}, as positions,", given, -size, size - 1)
    return one_each(name, flags(name, given), size, "the experience")


def _some_years(name: str, years: object) -> tuple[int, ...]:
    """In any collection, as their order does not matter."""
    listed = list(years) if isinstance(years, Set) else years
    return tuple(np.unique(calendar_years(name, listed)).tolist())
