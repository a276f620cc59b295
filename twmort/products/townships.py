"""The townships' deaths and exposure over the latest years, and their standards."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.small_area import learn_prior, small_area_rates
from twmort.products.counts import Notes, from_rows, with_both_sexes
from twmort.products.product import Inputs
from twmort.products.register_deaths import register_deaths
from twmort.reference.areas import AREAS, COUNTIES, NATION, TOWNSHIPS
from twmort.warehouse.partitions import digest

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
    years = {
        y: _year(inputs.rows("core.deaths", y), inputs.rows("core.exposure", y))
        for y in range(last_year - length + 1, last_year + 1)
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


# Ten partitions read each year. The key is the rows' digest, so nothing stale can come of it.
_YEARS: dict[tuple[str, str], Year] = {}


def _year(death_rows: pl.DataFrame, exposure_rows: pl.DataFrame) -> Year:
    key = digest(death_rows), digest(exposure_rows)
    if key not in _YEARS:
        while len(_YEARS) > 3 * HISTORY_YEARS:
            del _YEARS[next(iter(_YEARS))]
        _YEARS[key] = _read_year(death_rows, exposure_rows)
    return _YEARS[key]


def _read_year(death_rows: pl.DataFrame, exposure_rows: pl.DataFrame) -> Year:
    deaths, exposure = register_deaths(death_rows, AGES), from_rows(exposure_rows, "exposure", AGES)

    def usable(area: str) -> bool:
        return all(
            area in each and each.bounds[each.index[area]].all() for each in (deaths, exposure)
        )

    present = [
        code for code in TOWNSHIPS if usable(code) and exposure.values[exposure.index[code]].any()
    ]
    arrays, nation = [], []
    for each in (deaths, exposure):
        values = np.zeros((len(TOWNSHIPS), 3, AGES.size))
        values[np.isin(TOWNSHIPS, present)] = with_both_sexes(each.take(present).values)
        arrays.append(values)
        nation.append(
            with_both_sexes(each.values[each.index[NATION]])
            if usable(NATION)
            else values.sum(axis=0)
        )
    notes = {
        code: deaths.notes[deaths.index[code]] | exposure.notes[exposure.index[code]]
        for code in present
    }
    return Year(arrays[0], arrays[1], (nation[0], nation[1]), notes)
