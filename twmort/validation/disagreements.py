"""The view of a small dataset's chosen figures against those that precedence passed over."""

from collections.abc import Sequence

import polars as pl

from twmort.warehouse.deliveries import Delivered
from twmort.warehouse.precedence import has_rivals, ranked_rows

# So that 20.1 and 20.0 are a tenth apart, and no more.
_ROUNDING = 1e-9


def disagreements(delivered: Delivered, prefer: Sequence[str]) -> pl.DataFrame:
    """A row for each figure and source passed over. The file of the chosen figure answers for it."""
    dataset, tolerance = delivered.dataset, delivered.dataset.precedence.tolerance
    if tolerance is None or not has_rivals(delivered):
        return pl.DataFrame(schema={"agrees": pl.Boolean})
    rows = ranked_rows(delivered, prefer).filter(
        tolerance.where, ~pl.col("source").is_in(tolerance.without)
    )
    cell = list(dict.fromkeys((*dataset.unit, *(() if tolerance.sums else dataset.keys))))
    about = ["source", "rank", "file_id", "sheet", "line"]
    if tolerance.sums:
        rows = (
            rows.sort("file_id", "line")
            .group_by(*cell, "source", "rank")
            .agg(pl.col("file_id", "sheet", "line").first(), pl.col(tolerance.sums).sum())
        )
    figures = rows.unpivot(
        tolerance.sums or dataset.numbers,
        index=[*cell, *about],
        variable_name="compared",
        value_name="chosen",
    ).drop_nulls("chosen")
    others = figures.filter(pl.col("rank") > 1).select(
        *cell, "compared", other_source="source", other_file="file_id", passed_over="chosen"
    )
    allowed = (tolerance.share * pl.col("chosen").abs()).clip(tolerance.amount) + _ROUNDING
    return (
        figures.filter(rank=1)
        .drop("rank")
        .join(others, [*cell, "compared"], nulls_equal=True)
        .with_columns(agrees=(pl.col("chosen") - pl.col("passed_over")).abs() <= allowed)
        .sort("file_id", *cell, "compared", "other_source")
    )
