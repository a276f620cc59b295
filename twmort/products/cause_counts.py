"""The health ministry's deaths by cause as arrays, and each cause's share of deaths."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl

from twmort.methods import abridged_ages
from twmort.methods.arrays import Flags, Floats, Ints, ratio
from twmort.products.counts import Counts, from_rows, positions, with_both_sexes
from twmort.products.product import Inputs
from twmort.products.yearly_counts import MAIN_AREAS
from twmort.reference.areas import NATION
from twmort.reference.causes import ALL, first_listed, series_breaks

SHARE_AGES = abridged_ages(100)
_ENOUGH_IN_OPEN_GROUP = 20
# In a county's steadied shares, the nation's count for this many deaths.
PRIOR_DEATHS = 20


def rows_by_cause(inputs: Inputs, year: int | None = None) -> pl.DataFrame:
    """Both ministries' deaths of a year, with `source` and `cause`."""
    totals = inputs.rows("core.deaths", year).with_columns(cause=pl.lit(ALL))
    by_cause = inputs.rows("core.deaths_by_cause", year).with_columns(source=pl.lit("mohw"))
    return pl.concat([totals, by_cause], how="diagonal")


def cause_counts(
    rows: pl.DataFrame, ages: Ints, causes: Sequence[str], lists: pl.DataFrame | None = None
) -> Counts:
    """A cause without rows is zero if the area's source lists it and accounts for all deaths.

    Otherwise it was not delivered, and is NaN. `lists` has each `chosen_source` and `cause`, if the
    rows are of too few areas to show them.
    """
    deaths = from_rows(rows, "deaths", ages, causes)
    pairs = rows.select("area_code", "chosen_source", "cause").unique()
    lists = (
        pairs.drop("area_code") if lists is None else lists.filter(pl.col("cause").is_in(causes))
    )
    listed = pairs["area_code", "chosen_source"].unique().join(lists.unique(), "chosen_source")
    given, in_list = (np.zeros(deaths.values.shape[:2], bool) for _ in range(2))
    for marks, cells in ((given, pairs), (in_list, listed)):
        marks[positions(cells["area_code"], deaths.areas), positions(cells["cause"], causes)] = True
    counted, is_all = deaths.values.sum(axis=(2, 3)), np.equal(causes, ALL)
    adds_up = np.isclose(counted[:, is_all].sum(axis=1), counted[:, ~is_all].sum(axis=1))
    known = given | (in_list & (adds_up & given[:, is_all].any(axis=1))[:, None])
    return replace(deaths, values=np.where(known[..., None, None], deaths.values, np.nan))


@dataclass(frozen=True)
class Shares:
    """By cause, sex (SEXES) and age. A cause that the last year lacks is NaN.

    `steadied` leans on the nation's shares, so that a few deaths cannot make a cause the only one.
    `fewer_years` says that some of the years asked for have no causes.
    """

    values: Floats
    steadied: Floats
    fewer_years: bool


class CauseShares:
    """Shares of deaths for the nation and the counties, over any of the years in the inputs."""

    def __init__(self, inputs: Inputs) -> None:
        years = sorted(inputs.tables["core.deaths_by_cause"]["year"].unique())
        rows = {y: inputs.stage("rows by cause", y, partial(_main_rows, inputs, y)) for y in years}
        self.causes = sorted(
            {cause for each in rows.values() for cause in each["cause"].unique()} - {ALL}
        )
        listed = (ALL, *self.causes)
        self._years = {
            y: inputs.stage("cause counts", (y, listed), partial(_main_counts, each, y, listed))
            for y, each in rows.items()
            if each.height
        }
        self._inputs = inputs

    def of(self, area: str, first_year: int, last_year: int, ages: Ints) -> Shares | None:
        """At `ages`, whose last is open. A cell without deaths takes the nation's shares."""
        held = tuple(year for year in self._years if first_year <= year <= last_year)
        key = area, first_year, last_year, held, ages.tobytes(), tuple(self.causes)
        make = partial(self._shares, area, first_year, last_year, ages)
        return self._inputs.stage("cause shares", key, make)

    def _shares(self, area: str, first_year: int, last_year: int, ages: Ints) -> Shares | None:
        held = [c for y, c in self._years.items() if first_year <= y <= last_year and area in c]
        if last_year not in self._years or area not in self._years[last_year]:
            return None
        usable: Flags = np.isin(SHARE_AGES, ages) & np.all(
            [c.bounds[c.index[area]] for c in held], axis=0
        )
        grid = SHARE_AGES[usable]
        deaths = np.stack([with_both_sexes(c.on_grid(grid, c.index[area])) for c in held])
        # Each cause is set against all deaths in the years that list it.
        listed = ~np.isnan(deaths[:, 1:] + deaths[:, :1])
        cause, total = (
            np.where(listed, part, 0.0).sum(axis=0) for part in (deaths[:, 1:], deaths[:, :1])
        )
        shares = np.minimum(ratio(cause, total), 1.0)
        # Life expectancy in the open group is one over the rate that remains, so it needs more than a few deaths.
        if area != NATION:
            shares[..., -1] = np.where(
                total[..., -1] < _ENOUGH_IN_OPEN_GROUP, np.nan, shares[..., -1]
            )
        group_of = np.searchsorted(grid, ages, side="right") - 1
        shares, total = shares[..., group_of], total[..., group_of]
        national = None if area == NATION else self.of(NATION, first_year, last_year, ages)
        usual = national.values if national else np.full(shares.shape, np.nan)
        shares = np.where(np.isnan(shares), np.nan_to_num(usual), shares)
        lean = PRIOR_DEATHS / (total + PRIOR_DEATHS) * np.nan_to_num(usual - shares)
        known = listed[-1, :, :1, :1]
        if not known.any():
            return None
        values = np.where(known, shares, np.nan)
        return Shares(values, np.clip(values + lean, 0, 1), len(held) <= last_year - first_year)


def _main_rows(inputs: Inputs, year: int) -> pl.DataFrame:
    return rows_by_cause(inputs, year).filter(pl.col("area_code").is_in(MAIN_AREAS), source="mohw")


def _main_counts(rows: pl.DataFrame, year: int, causes: Sequence[str]) -> Counts:
    deaths = cause_counts(rows, SHARE_AGES, causes)
    # Other causes that a list lacks hide among the remainder. This one did not exist.
    if year < first_listed("covid19") and "covid19" in causes:
        deaths.values[:, causes.index("covid19")] = 0.0
    return deaths


def breaks_between(causes: Sequence[str], first_year: int, last_year: int) -> Flags:
    """For each cause, whether its series breaks within these years."""
    broken = {cause for year, cause, _ in series_breaks() if first_year < year <= last_year}
    return np.array([cause in broken for cause in causes], bool)
