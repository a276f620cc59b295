"""The townships' deaths and exposure over the latest years, and their standards."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.small_area import learn_prior, small_area_rates
from twmort.products.counts import Counts, Notes, with_both_sexes
from twmort.products.product import Inputs
from twmort.products.yearly_counts import yearly_counts
from twmort.reference.areas import AREAS, COUNTIES, NATION, TOWNSHIPS

AGES = np.arange(0, 90, 5)
MIDDLES = AGES + np.where(AGES < 85, 2.5, 5)
HISTORY_YEARS = 10
CLASSES = np.array(
    [[None, "plains", "mountain"].index(AREAS[code].indigenous) for code in TOWNSHIPS]
)
COUNTY_OF = np.array([COUNTIES.index(code[:5]) for code in TOWNSHIPS])


@dataclass(frozen=True)
class Year:
    """By township (all of TOWNSHIPS), sex (SEXES) and age; zeros where a township has no data.

    `nation` has the nation's deaths and exposure, or else the sums of the townships at hand.
    """

    deaths: Floats
    exposure: Floats
    nation: tuple[Floats, Floats]
    notes: dict[str, Notes]


@dataclass(frozen=True)
class History:
    """Years stacked on the axis before age, oldest first."""

    years: list[int]
    deaths: Floats
    exposure: Floats
    national_deaths: Floats
    national_exposure: Floats
    notes: list[dict[str, Notes]]


def history(inputs: Inputs, last_year: int, length: int = HISTORY_YEARS) -> History | None:
    """From the first of these years in which any township has data. None if none has in the last."""
    counts = yearly_counts(inputs, range(last_year - length + 1, last_year + 1), AGES)
    years = {
        year: inputs.stage("townships", year, partial(_year, *pair))
        for year, pair in counts.items()
    }
    if not years[last_year].notes:
        return None
    held = [y for y in years if y >= min(y for y in years if years[y].notes)]
    parts = [(years[y].deaths, years[y].exposure, *years[y].nation) for y in held]
    deaths, exposure, *nation = (np.stack(arrays, axis=-2) for arrays in zip(*parts, strict=True))
    return History(held, deaths, exposure, nation[0], nation[1], [years[y].notes for y in held])


def national_rates(deaths: Floats, exposure: Floats) -> Floats:
    """Half a death in an empty cell keeps a standard's log rate finite."""
    return ratio(np.maximum(deaths, 0.5), exposure, empty=0.0)


def county_standards(deaths: Floats, exposure: Floats, national: Floats, townships: Ints) -> Floats:
    """For one sex, each of these townships' standard: the smoothed rates of the rest of its county.

    The township itself is left out, or a large one would be counted twice.
    """
    counties = [
        np.stack([each[c == COUNTY_OF].sum(axis=0) for c in range(len(COUNTIES))])
        for each in (deaths, exposure)
    ]
    prior = learn_prior(counties[0], counties[1], national, MIDDLES)
    rest = [
        np.maximum(whole[COUNTY_OF[townships]] - own[townships], 0.0).round(6)
        for whole, own in zip(counties, (deaths, exposure), strict=True)
    ]
    return small_area_rates(rest[0], rest[1], national, MIDDLES, prior).history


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
    return Year(arrays[0], arrays[1], (nation[0], nation[1]), notes)
