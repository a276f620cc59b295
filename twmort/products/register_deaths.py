"""The deaths that life tables use: the register's, or the health ministry's scaled to them."""

import numpy as np
import polars as pl

from twmort.methods.ages import abridged_ages
from twmort.methods.arrays import Ints, ratio
from twmort.products.counts import Counts, by_grid, from_rows
from twmort.reference.areas import AREAS

SCALED = "scaled_deaths"
UNSCALED = "mohw_deaths"


def register_deaths(rows: pl.DataFrame, ages: Ints) -> Counts:
    """One year of core.deaths, for every area that either ministry counts.

    Where the register has no figure, the health ministry's is scaled by sex and age to the register's
    for the smallest enclosing area that both count, and noted as SCALED. Without such an area it
    stands as it is, noted as UNSCALED.
    """
    moi, mohw = (
        from_rows(rows.filter(pl.col("source") == s), "deaths", ages) for s in ("moi", "mohw")
    )
    enclosed: dict[str | None, list[str]] = {}
    for area in mohw.areas:
        if area not in moi and AREAS[area].level != "unplaced":
            parent = AREAS[area].parent_code
            while parent and not (parent in moi and parent in mohw):
                parent = AREAS[parent].parent_code
            enclosed.setdefault(parent, []).append(area)
    parts = [moi]
    for parent, areas in enclosed.items():
        own = mohw.take(areas)
        if parent is None:
            part = Counts(areas, ages, own.values, own.bounds, [n | {UNSCALED} for n in own.notes])
        else:
            part = _scale(own, mohw.take([parent]), moi.take([parent]))
        parts.append(part)
    return Counts.stack(parts)


def _scale(own: Counts, whole: Counts, target: Counts) -> Counts:
    bounds = own.bounds & whole.bounds & target.bounds & np.isin(own.ages, abridged_ages(100))
    values = np.zeros(own.values.shape)
    overall = ratio(own.values.sum(axis=(1, 2), keepdims=True), whole.values.sum(), empty=0.0)
    for grid, rows in by_grid(own.ages, bounds):
        counted = whole.on_grid(grid, 0)
        # Where only the register has deaths, each area takes its share of all deaths.
        share = np.where(counted > 0, ratio(own.on_grid(grid, rows), counted), overall[rows])
        values[np.ix_(rows, np.arange(2), np.searchsorted(own.ages, grid))] = (
            share * target.on_grid(grid, 0)
        )
    return Counts(
        own.areas, own.ages, values, bounds, [n | target.notes[0] | {SCALED} for n in own.notes]
    )
