"""Views for the suites on earnings, prices and employment. `value` is a dataset's one figure."""

from collections.abc import Callable, Sequence

import polars as pl

from twmort.reference.areas import NATION
from twmort.warehouse.deliveries import Delivered
from twmort.warehouse.precedence import with_rank

_FILE = ("file_id", "source")


def _rows(delivered: Delivered) -> pl.DataFrame:
    """`follows` is false for an age group that does not start where the one before it ends."""
    dataset, rows = delivered.dataset, delivered.rows
    if "age" not in rows.columns:
        rows = rows.with_columns(age=pl.lit(None, pl.Int16), age_width=pl.lit(None, pl.Int16))
    age, scope = pl.col("age"), [*_FILE, *dataset.scope]
    end = (age + pl.col("age_width")).fill_null(999)
    return rows.sort(*scope, "age", "line").with_columns(
        area_code=pl.lit(NATION),
        measure=pl.lit(dataset.values[0]),
        value=pl.col(dataset.values[0]),
        largest=pl.col(dataset.values[0]).max().over(scope),
        cell=pl.concat_str("year", pl.format(" at age {}", age), ignore_nulls=True),
        repeats=~pl.struct(*scope, "age").is_first_distinct(),
        follows=((age == end.shift()) | (age == age.shift())).over(scope).fill_null(True),
    )


def _ranked(delivered: Delivered, prefer: Sequence[str]) -> pl.DataFrame:
    """Each file's figure for a year, the one that the core tables take first."""
    scope = delivered.dataset.scope
    offers = (
        _rows(delivered)
        .group_by(*_FILE, *scope, "area_code", "measure")
        .agg(pl.col("sheet", "line").first(), pl.col("value").mean())
        .join(delivered.slices.select(*_FILE, *scope, "delivery"), [*_FILE, *scope])
    )
    ranked = with_rank(delivered.dataset, offers, prefer)
    return ranked.with_columns(chosen=pl.col("rank") == 1).drop("rank", "preference")


def _years(delivered: Delivered, prefer: Sequence[str]) -> pl.DataFrame:
    """The series in use, each year against the one before."""
    series = _ranked(delivered, prefer).filter("chosen")
    earlier = series.select(*delivered.dataset.scope, earlier="value")
    return (
        series.join(earlier.with_columns(pl.col("year") + 1), delivered.dataset.scope)
        .with_columns(change=pl.col("value") / pl.col("earlier") - 1)
        .filter(pl.col("value") > 0, pl.col("earlier") > 0)
        .sort("file_id", "year")
    )


def _overlaps(delivered: Delivered, prefer: Sequence[str]) -> pl.DataFrame:
    """Each figure in use against those that it displaced, of files that still give other years."""
    ranked = _ranked(delivered, prefer).with_columns(still_used=pl.col("chosen").any().over(_FILE))
    displaced = ranked.filter(~pl.col("chosen"), pl.col("value") > 0).select(
        *delivered.dataset.scope, "still_used", other_file="file_id", other="value"
    )
    return (
        ranked.filter("chosen")
        .drop("still_used")
        .join(displaced, delivered.dataset.scope)
        .with_columns(gap=(pl.col("value") / pl.col("other") - 1).abs())
        .with_columns(
            spliced_gap=pl.when("still_used").then(
                pl.col("gap").median().over(*_FILE, "other_file")
            )
        )
        .sort("file_id", "year", "other_file")
    )


VIEWS: dict[str, Callable[[Delivered], pl.DataFrame]] = {"economy_rows": _rows}
RANKING_VIEWS: dict[str, Callable[[Delivered, Sequence[str]], pl.DataFrame]] = {
    "economy_years": _years,
    "economy_overlaps": _overlaps,
}
