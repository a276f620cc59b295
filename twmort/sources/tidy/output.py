"""A reading as the tidy layout that can be delivered again."""

import polars as pl

from twmort.datasets.dataset import Dataset
from twmort.errors import DataError, ReadError
from twmort.reference.areas import AREAS
from twmort.sources.tidy import declared

_KNOWN = {"area_code": tuple(AREAS), "sex": ("male", "female", "both", "unknown")}


def refuse_unprintable(dataset: Dataset, rows: pl.DataFrame) -> None:
    """Raise for rows that would look sound, or vanish, once merged into the tidy layout."""
    faults = {
        **(_faults_of_counts(dataset) if dataset.by_area else {}),
        **declared(dataset).unprintable,
    }
    for reason, broken in faults.items():
        for row in rows.filter(broken).head(1).iter_rows(named=True):
            raise ReadError(reason.format(**row), row["line"], row["sheet"])


def _faults_of_counts(dataset: Dataset) -> dict[str, pl.Expr]:
    return {
        **{
            f"{dataset.tidy_name(key)} {{{key}!r}} is not known": ~pl.col(key).is_in(known)
            for key, known in (_KNOWN | {"cause": dataset.causes.names}).items()
            if key in dataset.keys and known
        },
        "the count is blank or marked as missing": dataset.lacks_count(),
        "the count is negative": pl.any_horizontal(pl.col(dataset.values) < 0),
        "the row has the same key as an earlier one": ~pl.struct(
            "source", "part", *dataset.grain
        ).is_first_distinct(),
    }


def without_copies(dataset: Dataset, files: list[tuple[str, pl.DataFrame]]) -> pl.DataFrame:
    """The rows of an archive's named files. Copies count once, and must agree."""
    scope = ["source", *dataset.scope]
    rows = pl.concat(frame.with_columns(file=pl.lit(name)) for name, frame in files)
    slices = (
        rows.group_by("file", *scope)
        .agg(digest=pl.struct(dataset.columns).hash().sum())
        .sort("file")
    )
    clashing = slices.filter(pl.col("digest").n_unique().over(scope) > 1)["file"].unique().sort()
    if len(clashing):
        raise DataError(
            f"{' and '.join(clashing)} give the same period and area with different rows."
        )
    return rows.join(slices.unique(scope, keep="first"), ["file", *scope], "semi", nulls_equal=True)


def tidy_rows(dataset: Dataset, rows: pl.DataFrame) -> pl.DataFrame:
    """One row per key, in the keys' order. `month` and `basis` show only where they say something.

    Where a workbook's sheets give the same period and area, the complete and then the finer one is
    shown. A tidy file's own `source` column is kept.
    """
    tidy = declared(dataset)
    if tidy.printed:
        return tidy.printed(rows)
    if not dataset.by_area:
        return rows.select(dataset.columns).sort(dataset.keys).rename(dict(tidy.names))
    keys = list(dataset.keys)
    if rows["source"].str.starts_with("tidy:").any():
        rows = rows.with_columns(pl.col("source").str.replace("^tidy:?", "").replace("", None))
        keys.append("source")
    else:
        best = (
            rows.group_by("source", *dataset.scope)
            .agg(pl.col("partial").any(), fineness=-pl.len().cast(pl.Int64))
            .sort("partial", "fineness", "source")
            .unique(dataset.scope, keep="first")
        )
        rows = rows.join(best, ["source", *dataset.scope], "semi")
    if dataset.basis and (rows["basis"] != dataset.basis).any():
        keys.append("basis")
    for key, default in tidy.defaults.items():
        if key in keys and rows[key].cast(pl.String).eq_missing(default).all():
            keys.remove(key)
    sums = [pl.when(pl.col(v).is_not_null().any()).then(pl.col(v).sum()) for v in dataset.values]
    order = [
        column
        for column in (*dataset.keys, *dataset.values, "source", "basis")
        if column in (*keys, *dataset.values)
    ]
    return (
        rows.group_by(keys)
        .agg(sums)
        .sort(keys, nulls_last=True)
        .select(order)
        .rename(dict(tidy.names))
    )
