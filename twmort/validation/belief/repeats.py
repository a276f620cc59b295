"""A period whose counts are those of another, cell for cell."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from twmort.validation.belief.chance import Grade
from twmort.validation.belief.doubt import Departure, Doubt
from twmort.validation.belief.tallies import Series

# The logarithm of the odds against so many equal cells, below which it may be chance.
_NO_COINCIDENCE = 40
_MOSTLY = pl.col("source").str.starts_with("tidy") & (2 * pl.col("alike") > pl.col("periods"))
_SAME = ["area_code", "cells"]


def repeats(every: list[Series]) -> Iterator[Doubt]:
    """A tidy series that never changes in most of its periods is a model, and meant to stand still.

    Events stand still only where the people do, or where three periods do and no people are counted.
    """
    alike = {series: _alike(series) for series in every}
    # Two periods among three are as likely to be a slip.
    steadily = (pl.col("alike") >= 3) | (pl.col("periods") == 2)
    people = [units for series, units in alike.items() if series.subject == "population"]
    stand_still = any(units.filter(_MOSTLY & steadily).height for units in people)
    for series, units in alike.items():
        meant = (
            steadily if series.is_stock else pl.lit(stand_still) if people else pl.col("alike") >= 3
        )
        yield from _repeats(series, units.filter(~(_MOSTLY & meant)))


def _alike(series: Series) -> pl.DataFrame:
    """The units that have the same cells as another of their area."""
    tally = series.tally
    cells = (
        tally.total[:, None] if tally.by_age is None else tally.by_age.reshape(len(tally.total), -1)
    )
    # Two Poisson counts with the mean m are equal once in the root of 4 pi m.
    odds = np.log1p(4 * np.pi * cells).sum(axis=1) / 2
    return (
        series.units.with_row_index()
        .with_columns(cells=pl.Series(cells).hash(), odds=odds, time=series.time)
        .with_columns(alike=pl.len().over(_SAME), periods=pl.len().over("area_code"))
        .filter(pl.col("alike") > 1)
    )


def _repeats(series: Series, alike: pl.DataFrame) -> Iterator[Doubt]:
    """The one that came later answers for it, or else the later period."""
    index, tally = pl.col("index"), series.tally
    units = (
        alike.sort("delivery", "index")
        .with_columns(
            original=index.first().over(_SAME), original_time=pl.col("time").first().over(_SAME)
        )
        .filter(index != pl.col("original"))
        .filter(pl.col("odds").sum().over("time", "original_time") > _NO_COINCIDENCE)
    )
    for unit, original in units["index", "original"].rows():
        if tally.total[unit]:
            found = Departure(
                "repeated_period",
                Grade.HELD,
                f"the very same {tally.total[unit]:,.0f} {series.noun} as in {series.period(original)}, cell for cell",
                "other counts",
                "It is probably that period's table under a new date",
                tally.total[unit],
            )
            yield Doubt(series, unit, found, "chance alone")
