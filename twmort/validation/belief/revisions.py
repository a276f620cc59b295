"""A series that was delivered again, against the counts that it replaced.

Where only some periods have changed, the others speak for or against them. This is for an area whose
every period has changed, so that its past has changed with it.
"""

from collections.abc import Iterator

import numpy as np
import polars as pl

from twmort.datasets.belief import Limits
from twmort.reference.areas import NATION
from twmort.validation.belief.departures import Terms, departures
from twmort.validation.belief.doubt import Doubt
from twmort.validation.belief.tallies import Series, Tally
from twmort.warehouse.deliveries import Delivered

_LIMITS = Limits(1.12, 1.22)
_KEYS = ["source", "year", "month", "area_code"]
_AGAINST = "the file that it replaces (withdraw that one, if this is its correction)"


def replaced_totals(delivered: Delivered) -> pl.DataFrame:
    """For each area and those that enclose it, how many times its total the replaced one was."""
    scope, slices = ["source", *delivered.dataset.scope], delivered.slices
    replaced = slices.filter(~pl.col("latest")).sort("file_id").unique(scope, keep="last")
    pairs = slices.filter("in_force").join(replaced, scope, suffix="_before", nulls_equal=True)
    pairs = pairs if "month" in scope else pairs.with_columns(month=pl.lit(None, pl.Int8))
    code = pl.col("area_code")
    return (
        pl.concat(
            pairs.with_columns(area_code=area, level=code.str.len_bytes())
            for area in (code, code.str.head(5), pl.lit(NATION))
        )
        .filter(pl.col("level") == pl.col("level").min().over(_KEYS))
        .group_by(_KEYS)
        .agg(times=pl.col("total_before").sum() / pl.col("total").sum())
        .filter(pl.col("times").is_finite())
    )


def revisions(series: Series, replaced: pl.DataFrame) -> Iterator[Doubt]:
    if replaced.is_empty() or series.is_part or len(series.dataset.values) > 1:
        return
    units = series.units.join(replaced, _KEYS, "left", nulls_equal=True, maintain_order="left")
    total = series.tally.total
    before = total * units["times"].fill_null(1.0).to_numpy()
    found = departures(Tally(total), Tally(before), Terms(series.noun, _LIMITS))
    units = units.with_columns(changed=np.isin(np.arange(total.size), list(found)))
    throughout = units.select(
        (pl.col("changed").all() & (pl.len() > 1)).over("area_code")
    ).to_series()
    for unit in throughout.arg_true().to_list():
        yield from (Doubt(series, unit, each, _AGAINST) for each in found[unit])
