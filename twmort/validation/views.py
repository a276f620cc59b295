"""The views of a delivered dataset that its suite puts expectations on.

Each has `file_id`, `source`, `year` and `area_code`, so that a failure can name its file and be
matched against the accepted ones.
"""

from collections.abc import Callable, Sequence

import polars as pl

from twmort.reference.areas import NATION
from twmort.reference.causes import ALL, OTHER
from twmort.validation import completeness, economy, excess, history, tipd
from twmort.validation.disagreements import disagreements
from twmort.warehouse.deliveries import Delivered
from twmort.warehouse.ledger import Entry

_FILE_YEAR = ("file_id", "source", "year")
# Shares mean little in fewer deaths than this.
_ENOUGH_FOR_SHARES = 2000


def view(
    name: str, delivered: Delivered, files: Sequence[Entry], prefer: Sequence[str] = ()
) -> pl.DataFrame:
    """`prefer` is the setting `sources.prefer`."""
    ranking = _RANKING_VIEWS.get(name)
    frame = ranking(delivered, prefer) if ranking else _VIEWS[name](delivered)
    if "other_file" in frame.columns:
        names = pl.Series([file.name for file in files])
        frame = frame.with_columns(other_file=names.gather(frame["other_file"]))
    return frame


def _rows(delivered: Delivered) -> pl.DataFrame:
    """Every row. `blank` names a value that it needs and lacks.

    Counts by area have `count` instead: the smallest value, or null if one is lacking.
    """
    dataset, rows = delivered.dataset, delivered.rows
    key = rows.select("file_id", "source", "part", *dataset.grain)
    # Hashes settle the usual case, in which nothing repeats, much sooner.
    may_repeat = key.hash_rows().n_unique() < rows.height
    repeats = ~key.to_struct().is_first_distinct() if may_repeat else False
    rows = rows.with_columns(repeats=repeats, **dataset.derived)
    if not dataset.by_area:
        blanks = [pl.when(pl.col(name).is_null()).then(pl.lit(name)) for name in dataset.required]
        return rows.with_columns(blank=pl.coalesce(blanks)) if blanks else rows
    counts = pl.col(dataset.values)
    return rows.with_columns(
        count=pl.when(~dataset.lacks_count()).then(pl.min_horizontal(counts)),
        largest=pl.max_horizontal(counts),
        whole=pl.all_horizontal(counts.fill_null(0) % 1 == 0),
    ).drop("part", "partial", "listing", strict=False)


def _totals(delivered: Delivered) -> pl.DataFrame:
    return delivered.totals.with_columns(
        gap=(pl.col("stated").fill_null(0) - pl.col("summed")).abs()
    )


def _unknowns(delivered: Delivered) -> pl.DataFrame:
    count = pl.col(delivered.dataset.values[0])
    unknown = pl.col("age").is_null() | (pl.col("sex") == "unknown")
    return (
        delivered.rows.group_by(_FILE_YEAR)
        .agg(
            pl.col("sheet", "line").filter(unknown).first(),
            unknown=count.filter(unknown).sum(),
            everyone=count.sum(),
        )
        .with_columns(area_code=pl.lit(NATION), share=pl.col("unknown") / pl.col("everyone"))
        .with_columns(excessive_share=pl.when(pl.col("unknown") > 20).then("share").otherwise(0.0))
        .sort(_FILE_YEAR)
    )


def _mix(delivered: Delivered) -> pl.DataFrame:
    """How each file's deaths of a year divide among causes and places."""
    deaths, cause = pl.col("deaths"), pl.col("cause")
    by_area = delivered.rows.group_by(*_FILE_YEAR, "area_code").agg(
        stated=deaths.filter(cause == ALL).sum(),
        listed=deaths.filter(cause != ALL).sum(),
        cancer=deaths.filter(cause == "cancer").sum(),
        has_all=(cause == ALL).any(),
        has_other=(cause == OTHER).any(),
    )
    code, over = pl.col("area_code"), pl.col("listed") - pl.col("stated")
    full_list = pl.col("has_other").any()
    # A tidy file may list a few causes and put cancer among the others.
    lists_cancer = (pl.col("cancer").sum() > 0) | ~pl.col("source").first().str.starts_with("tidy")
    return (
        by_area.group_by(_FILE_YEAR)
        .agg(
            unplaced=pl.col("listed")
            .filter((code.str.len_bytes() == 8) & code.str.ends_with("000"))
            .sum(),
            cancer_share=pl.when(
                full_list & lists_cancer & (pl.col("listed").sum() >= _ENOUGH_FOR_SHARES)
            ).then(pl.col("cancer").sum() / pl.col("listed").sum()),
            gap_to_all=pl.when(full_list).then(over.abs()).otherwise(over).filter("has_all").max(),
            has_total=full_list | pl.col("has_all").any(),
        )
        .with_columns(area_code=pl.lit(NATION))
        .sort(_FILE_YEAR)
    )


_VIEWS: dict[str, Callable[[Delivered], pl.DataFrame]] = {
    "rows": _rows,
    "totals": _totals,
    "unknowns": _unknowns,
    "mix": _mix,
    "counties": completeness.counties,
    "cells": completeness.cells,
    "holes": completeness.holes,
    "years": history.years,
    "copies": history.copies,
    "replacements": history.replacements,
    "extents": history.extents,
    "lost_years": history.lost_years,
    **tipd.VIEWS,
    **economy.VIEWS,
    **excess.VIEWS,
}
# Those that depend on which source precedence picks.
_RANKING_VIEWS: dict[str, Callable[[Delivered, Sequence[str]], pl.DataFrame]] = {
    "disagreements": disagreements,
    **economy.RANKING_VIEWS,
}
