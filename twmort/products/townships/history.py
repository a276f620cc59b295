"""The townships' deaths and exposure over the latest years, and their standards."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from twmort.methods.arrays import Flags, Floats, Ints, ratio
from twmort.methods.borrowing import middles
from twmort.methods.small_area import disaster_years, learn_prior, small_area_rates
from twmort.products.counts import Counts, Notes, with_both_sexes
from twmort.products.product import Inputs
from twmort.products.yearly_counts import yearly_counts
from twmort.reference.areas import COUNTIES, NATION, TOWNSHIPS

AGES = np.arange(0, 90, 5)
MIDDLES = middles(AGES)
HISTORY_YEARS = 10
COUNTY_OF = np.array([COUNTIES.index(code[:5]) for code in TOWNSHIPS])
# With more townships than this the country is covered, and one without any rows is missed.
_MOST = len(TOWNSHIPS) / 2


@dataclass(frozen=True)
class Year:
    """By township (all of TOWNSHIPS), sex (SEXES) and age; zeros where a township has no data.

    `nation` has the nation's deaths and exposure, or else the sums of the townships at hand.
    `left_out` says why, for each township that has some counts and cannot be estimated.
    """

    deaths: Floats
    exposure: Floats
    nation: tuple[Floats, Floats]
    notes: dict[str, Notes]
    left_out: dict[str, str]


@dataclass(frozen=True)
class History:
    """Years stacked on the axis before age, oldest first."""

    years: list[int]
    deaths: Floats
    exposure: Floats
    national_deaths: Floats
    national_exposure: Floats
    notes: list[dict[str, Notes]]

    def of(self, years: slice) -> "History":
        counts = self.deaths, self.exposure, self.national_deaths, self.national_exposure
        d, n, national_d, national_n = (each[..., years, :] for each in counts)
        return History(self.years[years], d, n, national_d, national_n, self.notes[years])

    def without(self, townships: Ints) -> "History":
        """As if they were no part of the country."""
        kept = ~np.isin(np.arange(len(TOWNSHIPS)), townships)[:, None, None, None]
        return replace(
            self,
            deaths=self.deaths * kept,
            exposure=self.exposure * kept,
            national_deaths=np.maximum(
                self.national_deaths - self.deaths[townships].sum(axis=0), 0
            ),
            national_exposure=np.maximum(
                self.national_exposure - self.exposure[townships].sum(axis=0), 0
            ),
        )

    @cached_property
    def national_rates(self) -> Floats:
        return national_rates(self.national_deaths, self.national_exposure)

    @cached_property
    def disaster(self) -> Flags:
        """By township and year. It is judged on both sexes together, and holds for each."""
        return disaster_years(self.deaths[:, -1], self.exposure[:, -1], self.national_rates[-1])


def year_of(inputs: Inputs, year: int) -> Year:
    counts = yearly_counts(inputs, [year], AGES)[year]
    return inputs.stage("townships", year, partial(_year, *counts))


def history(inputs: Inputs, last_year: int, length: int = HISTORY_YEARS) -> History | None:
    """From the first of these years in which any township has data. None if none has in the last."""
    years = {year: year_of(inputs, year) for year in range(last_year - length + 1, last_year + 1)}
    if not years[last_year].notes:
        return None
    held = [y for y in years if y >= min(y for y in years if years[y].notes)]
    parts = [(years[y].deaths, years[y].exposure, *years[y].nation) for y in held]
    deaths, exposure, *nation = (np.stack(arrays, axis=-2) for arrays in zip(*parts, strict=True))
    return History(held, deaths, exposure, nation[0], nation[1], [years[y].notes for y in held])


def national_rates(deaths: Floats, exposure: Floats) -> Floats:
    """Half a death in an empty cell keeps a standard's log rate finite."""
    return ratio(np.maximum(deaths, 0.5), exposure, empty=0.0)


def county_standards(
    past: History, sex: int, townships: Ints, nation: Floats | None = None
) -> Floats:
    """For one sex, each of these townships' standard: the smoothed rates of the rest of its county.

    The township itself is left out, or a large one would be counted twice. So are the years of a
    township's disaster, which say nothing of its neighbours. `nation` has other national rates to
    smooth against, by township.
    """
    counties, rest = [], []
    for counts in (past.deaths, past.exposure):
        own = counts[:, [sex, -1]] * ~past.disaster[:, None, :, None]
        whole = np.stack([own[c == COUNTY_OF].sum(axis=0) for c in range(len(COUNTIES))])
        counties.append(whole)
        rest.append(np.maximum(whole[COUNTY_OF[townships]] - own[townships], 0.0).round(6))

    def arguments(deaths: Floats, exposure: Floats) -> dict[str, Any]:
        return {
            "deaths": deaths[:, 0],
            "exposure": exposure[:, 0],
            "standard_rates": past.national_rates[sex],
            "ages": MIDDLES,
            "disaster": disaster_years(deaths[:, 1], exposure[:, 1], past.national_rates[-1]),
        }

    given = arguments(*rest) | ({} if nation is None else {"standard_rates": nation})
    return small_area_rates(**given, prior=learn_prior(**arguments(*counties))).history


def _year(deaths: Counts, exposure: Counts) -> Year:
    whole = deaths.on_whole_grid() & exposure.on_whole_grid()
    peopled = exposure.values.sum(axis=(1, 2)) > 0
    rows = [
        row for row, code in enumerate(TOWNSHIPS) if code in whole and peopled[exposure.index[code]]
    ]
    present = [TOWNSHIPS[row] for row in rows]
    arrays, nation = [], []
    for each in (deaths, exposure):
        values = np.zeros((len(TOWNSHIPS), 3, AGES.size))
        values[rows] = with_both_sexes(each.take(present).values)
        arrays.append(values)
        nation.append(
            with_both_sexes(each.values[each.index[NATION]])
            if NATION in whole
            else values.sum(axis=0)
        )
    notes = {
        code: deaths.notes[deaths.index[code]] | exposure.notes[exposure.index[code]]
        for code in present
    }
    left_out = {
        code: _lack(code, deaths, exposure)
        for code in TOWNSHIPS
        if code not in notes and (code in deaths or code in exposure or len(rows) > _MOST)
    }
    return Year(arrays[0], arrays[1], (nation[0], nation[1]), notes, left_out)


def _lack(code: str, deaths: Counts, exposure: Counts) -> str:
    if code not in exposure:
        return "its population at the start or the end of the year is missing"
    if not exposure.values[exposure.index[code]].any():
        return "it has no population"
    if code not in deaths:
        return "its deaths are missing"
    return f"its deaths or population are not in five-year groups to {AGES[-1]}"
