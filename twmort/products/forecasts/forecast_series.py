"""The core tables as the series that are forecast."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from twmort.methods.ages import abridged_ages
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.experience import Experience, experience
from twmort.methods.index_forecast import CannotForecast
from twmort.products.cause_counts import cause_counts, rows_by_cause
from twmort.products.counts import SEXES, Counts, Notes, from_rows, with_both_sexes
from twmort.products.forecasts.forecast_models import Forecaster
from twmort.products.forecasts.series import Series
from twmort.products.product import Inputs
from twmort.products.register_deaths import SCALED, UNSCALED
from twmort.products.yearly_counts import yearly_counts
from twmort.reference.areas import NATION
from twmort.reference.causes import ALL, series_breaks
from twmort.settings import Settings
from twmort.settings.forecast import EVERY_CAUSE, Forecast

AGES = abridged_ages(85)
# The years on each side of a break by which an age is judged; how many times its step must be that of
# all ages, and by how many standard errors.
_NEAR, _FAR, _BEYOND_CHANCE = 6, 5, 4.5


def since_first_year(year: int, held: Collection[int], settings: Settings) -> Iterable[int]:
    return [each for each in held if settings.forecast.first_year <= each <= year]


@dataclass(frozen=True)
class Histories:
    """Deaths and exposure by year. With `causes`, the deaths have an axis for them.

    Those that are `chosen` are forecast as shares of the `whole`.
    """

    years: dict[int, tuple[Counts, Counts]]
    settings: Forecast
    causes: Sequence[str] = ()
    chosen: Sequence[str] = ()
    whole: "Histories | None" = None
    # Every model of every sex asks for the same years.
    _held: dict[tuple[str, str], dict[int, tuple[Counts, Counts]]] = field(
        default_factory=dict, init=False
    )

    def until(self, last_year: int) -> "Histories":
        return replace(self, years={y: pair for y, pair in self.years.items() if y <= last_year})

    def excluding(self, years: Iterable[int]) -> "Histories":
        """These, in place of those that the settings name."""
        settings = self.settings.model_copy(update={"excluded_years": {EVERY_CAUSE: list(years)}})
        return replace(self, settings=settings)

    def forecaster(self, base_year: int, horizon: int) -> Forecaster:
        whole = self.whole.forecaster(base_year, horizon) if self.whole else None
        source = self.until(base_year).experience
        return Forecaster(source, base_year, horizon, self.settings, self.chosen, whole)

    def held(self, series: Series) -> dict[int, tuple[Counts, Counts]]:
        """The years that have both counts, for this area and cause alone."""
        key = series.area_code, series.cause
        if key not in self._held:
            self._held[key] = self._own_years(*key)
        return self._held[key]

    def _own_years(self, area: str, cause: str) -> dict[int, tuple[Counts, Counts]]:
        found = {}
        for year, (deaths, exposure) in self.years.items():
            if area in deaths and area in exposure:
                own = deaths.take([area])
                if self.causes:
                    own = replace(own, values=own.values[:, self.causes.index(cause)])
                if not np.isnan(own.values).any():
                    found[year] = own, exposure.take([area])
        return found

    def experience(self, series: Series, like: Experience | None = None) -> Experience:
        """On the latest year's age groups, without earlier years that lack them.

        If too few would remain, on the groups that all the years share.
        """
        held, excluded = self.held(series), self.settings.excluded(series.cause)
        if not held:
            raise CannotForecast("it has no year with both deaths and population")
        bounds = np.array([d.bounds[0] & n.bounds[0] for d, n in held.values()])
        wanted = bounds[-1] if like is None else np.isin(AGES, like.ages)
        usable = ~np.isin(list(held), excluded)
        if (
            like is None
            and (bounds[:, wanted].all(axis=1) & usable).sum() < self.settings.fewest_years
        ):
            wanted = np.asarray(bounds.all(axis=0))
        years = np.array(list(held))[bounds[:, wanted].all(axis=1)]
        if not years.size:
            raise CannotForecast("its age groups are too coarse")
        sex = list(SEXES).index(series.sex)
        # The calendar runs to the base year, even if this series ends sooner.
        calendar = np.union1d(years, [max(self.years)])
        counts = np.full((2, calendar.size, wanted.sum()), np.nan)
        for side in range(2):
            values = np.stack([held[year][side].values[0] for year in years])
            counts[side, : years.size] = np.add.reduceat(
                with_both_sexes(values)[:, sex], np.flatnonzero(wanted), axis=-1
            )
        breaks = tuple(year for year, cause, _ in series_breaks() if cause == series.cause)
        weights = _comparable(counts[0], counts[1], calendar, breaks)
        return experience(
            counts[0], counts[1], calendar, AGES[wanted], series.sex, excluded, weights, breaks
        )

    def notes(self, series: Series, years: Sequence[int], as_a_share: bool = False) -> list[Notes]:
        held = self.held(series)
        extra = Notes([UNSCALED] if self.causes else [])
        if as_a_share and self.whole:
            every = replace(series, cause=ALL)
            (extra,) = self.whole.notes(every, [max(self.whole.held(every))])
            extra |= Notes() if UNSCALED in extra else {SCALED}
        return [held[year][0].notes[0] | held[year][1].notes[0] | extra for year in years]


def _comparable(deaths: Floats, exposure: Floats, years: Ints, breaks: Iterable[int]) -> Floats:
    """By year and age: 0 before a break that all but brought the cause in at that age, or ended it.

    A step cannot be measured from next to no deaths, and what is left of it would pass for a trend.
    """
    weights = np.ones(deaths.shape)
    for year in breaks:
        sides = [(years >= first) & (years < first + _NEAR) for first in (year - _NEAR, year)]
        (before, lived), (after, living) = (
            [np.nansum(each[side], axis=0) for each in (deaths, exposure)] for side in sides
        )
        # The odds that a death falls after the break, if the age had the step of all ages.
        odds = ratio(living, lived) * ratio(after.sum(), (before * ratio(living, lived, 0.0)).sum())
        total = before + after
        surprise = ratio(after - odds * before, np.sqrt(total * odds))
        far = (after > _FAR * odds * before) | (_FAR * after < odds * before)
        weights[np.ix_(years < year, far & (np.abs(surprise) > _BEYOND_CHANCE))] = 0.0
    return weights


def latest_years(core: dict[str, pl.DataFrame], settings: Settings) -> list[int]:
    """Each area's last with deaths and exposure."""
    deaths, exposure = (
        core[name].select("area_code", "year").unique() for name in ("core.deaths", "core.exposure")
    )
    both = deaths.join(exposure, ["area_code", "year"])
    return both.group_by("area_code").max()["year"].to_list()


def too_few_years(inputs: Inputs, table: str) -> str | None:
    """The reason, if no series can be long enough."""
    settings = inputs.settings.forecast
    years = _years(inputs, table)
    if len(years) >= settings.fewest_years:
        return None
    held = f"{len(years)} years since {settings.first_year} have deaths and population"
    return f"{held}, and {settings.fewest_years} are needed"


def all_causes(inputs: Inputs, areas: Sequence[str]) -> Histories:
    """The deaths that life tables use."""
    years = yearly_counts(inputs, _years(inputs, "core.deaths"), AGES, areas)
    return Histories(years, inputs.settings.forecast)


def by_cause(inputs: Inputs, causes: Sequence[str]) -> Histories:
    """The nation's, as the health ministry counts them."""
    national = {name: rows.filter(area_code=NATION) for name, rows in inputs.tables.items()}
    own, years = replace(inputs, tables=national), {}
    listed = sorted({ALL, *causes, *own.tables["core.deaths_by_cause"]["cause"].unique()})
    for year in _years(own, "core.deaths_by_cause"):
        rows = rows_by_cause(own, year).filter(source="mohw")
        exposure = from_rows(own.rows("core.exposure", year), "exposure", AGES)
        years[year] = cause_counts(rows, AGES, listed), exposure
    return Histories(years, inputs.settings.forecast, listed, causes, all_causes(own, [NATION]))


def _years(inputs: Inputs, table: str) -> list[int]:
    deaths, exposure = (
        set(inputs.tables[name]["year"].unique()) for name in (table, "core.exposure")
    )
    return sorted(year for year in deaths & exposure if year >= inputs.settings.forecast.first_year)
