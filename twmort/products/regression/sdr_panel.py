"""The county-years as arrays, and their standardised rates over ages 0, 25 and 65 and above."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from twmort.methods.ages import regroup
from twmort.methods.arrays import Flags, Floats, Ints, ratio, sum_from
from twmort.methods.standardisation import PER
from twmort.products.counts import SEXES, positions
from twmort.products.regression.sdr_counties import (
    FEWEST_COUNTIES,
    FITTED_AGES,
    FITTED_COUNTIES,
    GRID,
)
from twmort.reference.standards import STANDARDS

STANDARD = STANDARDS["who2000"]

_WEIGHTS = regroup(STANDARD.weights, STANDARD.ages, GRID)
_STARTS = np.searchsorted(GRID, FITTED_AGES)


def from_each_age(values: Floats) -> Floats:
    """Sums from each of FITTED_AGES up."""
    return sum_from(values)[..., _STARTS]


def sdr(rates: Floats) -> Floats:
    return PER * from_each_age(_WEIGHTS * rates) / from_each_age(_WEIGHTS)


def smr(deaths: Floats, exposure: Floats, reference_rates: Floats) -> Floats:
    return ratio(from_each_age(deaths), from_each_age(exposure * reference_rates))


@dataclass(frozen=True)
class Panel:
    """Arrays by county-year, sex and age, NaN where missing. Each year has a row for every county.

    Counts are on GRID and the rest on FITTED_AGES. `shares` are by county-year.
    """

    years: tuple[int, ...]
    deaths: Floats
    exposure: Floats
    life_expectancy: Floats
    official: Flags
    shares: dict[str, Floats]

    def of(self, years: Sequence[int]) -> "Panel | None":
        """Those years, if it has them all."""
        if not years or not set(years) <= set(self.years):
            return None
        rows = np.repeat(np.isin(self.years, years), len(FITTED_COUNTIES))
        return Panel(
            tuple(years),
            self.deaths[rows],
            self.exposure[rows],
            self.life_expectancy[rows],
            self.official[rows],
            {name: share[rows] for name, share in self.shares.items()},
        )

    @property
    def covariates(self) -> tuple[str, ...]:
        """Those that every county has in every year."""
        counted = ~np.isnan(self.deaths[:, 0, 0])
        return tuple(n for n, share in self.shares.items() if not np.isnan(share[counted]).any())

    @property
    def rates(self) -> Floats:
        """Of all the county-years together, by sex and age."""
        return ratio(np.nansum(self.deaths, axis=0), np.nansum(self.exposure, axis=0))


def county_panel(rows: pl.DataFrame, covariates: pl.DataFrame) -> Panel:
    """From mart.regression_input and core.covariates, for the years that have enough counties."""
    rows = rows.filter(pl.col("area_code").n_unique().over("year") >= FEWEST_COUNTIES)
    years = tuple(rows["year"].unique().sort())
    size = len(years) * len(FITTED_COUNTIES)

    def county_year(frame: pl.DataFrame) -> Ints:
        year = np.searchsorted(years, frame["year"].to_numpy())
        return year * len(FITTED_COUNTIES) + positions(frame["area_code"], FITTED_COUNTIES)

    values = np.full((size, SEXES.size, GRID.size, 4), np.nan)
    age = np.searchsorted(GRID, rows["age"].to_numpy())
    values[county_year(rows), positions(rows["sex"], SEXES.tolist()), age] = rows.select(
        "deaths",
        "exposure",
        "life_expectancy",
        (pl.col("life_expectancy_source") == "official").cast(pl.Float64),
    ).to_numpy()
    deaths, exposure, expectancy, official = np.moveaxis(values, -1, 0)

    shares = {}
    held = covariates.filter(
        pl.col("year").is_in(years), pl.col("area_code").is_in(FITTED_COUNTIES)
    )
    for (name,), own in sorted(held.partition_by("covariate", as_dict=True).items()):
        shares[name] = np.full(size, np.nan)
        shares[name][county_year(own)] = own["share"].to_numpy()
    return Panel(
        years, deaths, exposure, expectancy[..., _STARTS], official[..., _STARTS] == 1, shares
    )
