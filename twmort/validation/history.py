"""Views of a file against the year before, against its copies, and against what it replaces."""

import polars as pl

from twmort.progress import spans
from twmort.reference.areas import NATION
from twmort.warehouse.deliveries import Delivered

# A change must also exceed this many Poisson standard deviations, or small areas would always jump.
_BEYOND_CHANCE = 5


def years(delivered: Delivered) -> pl.DataFrame:
    """Each county's total, and each file's, against a year earlier. The newer file answers for it."""
    dataset = delivered.dataset
    series = ["source", *(key for key in dataset.scope if key not in ("year", "area_code"))]
    totals = delivered.slices.filter("in_force").select(
        *series, "year", "area_code", "file_id", "delivery", "total"
    )
    pairs = totals.join(
        totals.with_columns(pl.col("year") + 1), [*series, "year", "area_code"], suffix="_before"
    ).with_columns(
        file_id=pl.when(pl.col("delivery_before") > pl.col("delivery"))
        .then("file_id_before")
        .otherwise("file_id"),
        level=pl.col("area_code").str.len_bytes(),
    )
    keys = ["file_id", *series, "level", "year"]
    sums = [pl.col("total").sum(), pl.col("total_before").sum().alias("earlier_total")]
    county = pl.col("area_code").str.head(5)
    whole = pairs.group_by(keys).agg(
        *sums,
        area_code=pl.when(county.n_unique() == 1).then(county.first()).otherwise(pl.lit(NATION)),
    )
    parts = pairs.group_by(*keys, county).agg(sums).join(whole, [*keys, "area_code"], "anti")

    # One file may give several datasets.
    what = dataset.belief.subjects.get(dataset.values[-1])
    what = f"total of {what}" if what else "total"
    total, earlier, change = pl.col("total"), pl.col("earlier_total"), pl.col("change")
    beyond_chance = (total - earlier).abs() > _BEYOND_CHANCE * (total + earlier).sqrt()
    # The year after a faulty one springs back, and is not itself at fault.
    before = change.shift().over(*series, "level", "area_code", order_by="year")
    returns = (before.abs() > change.abs() / 3) & (
        ((1 + before) * (1 + change) - 1).abs() < before.abs() / 3
    )
    size = pl.when(beyond_chance & ~returns.fill_null(False)).then(change.abs()).otherwise(0.0)
    return (
        pl.concat([whole.with_columns(whole=True), parts.with_columns(whole=False)], how="diagonal")
        .with_columns(
            change=total / earlier.clip(1) - 1, period=dataset.period_text(), what=pl.lit(what)
        )
        .with_columns(
            unusual_change=size, national_change=pl.when("whole").then(size).otherwise(0.0)
        )
        .sort("file_id", ~pl.col("whole"), *dataset.period, "area_code", *series, "level")
        .drop("level", "whole")
    )


def copies(delivered: Delivered) -> pl.DataFrame:
    """Pairs of files in one delivery that give the same scope from the same source."""
    scope = ["source", *delivered.dataset.scope]
    latest = delivered.slices.filter("latest")
    return (
        latest.join(latest, scope, suffix="_other")
        .filter(pl.col("file_id") != pl.col("file_id_other"))
        .select(
            "file_id",
            *scope,
            other_file="file_id_other",
            agrees=pl.col("digest") == pl.col("digest_other"),
        )
        .sort("file_id", *scope, "other_file")
    )


def replacements(delivered: Delivered) -> pl.DataFrame:
    """Each file's total for a year against the total of the rows that it last replaced."""
    scope = ["source", *delivered.dataset.scope]
    replaced = delivered.slices.filter(~pl.col("latest")).sort("file_id").unique(scope, keep="last")
    return (
        delivered.slices.filter("in_force")
        .join(replaced, scope, suffix="_before")
        .group_by("file_id", "source", "year")
        .agg(
            pl.col("total").sum(),
            earlier_total=pl.col("total_before").sum(),
            other_file=pl.col("file_id_before").max(),
        )
        .with_columns(
            area_code=pl.lit(NATION), change=(pl.col("total") - pl.col("earlier_total")).round(3)
        )
        .sort("file_id", "year", "source")
    )


def extents(delivered: Delivered) -> pl.DataFrame:
    """How much each file covers, against the earlier file of its name that it replaces in part.

    What the later one lacks stays in force from the earlier one, so no total would show the loss.
    """
    dataset = delivered.dataset
    slices = delivered.slices.with_columns(name=pl.lit(delivered.names).gather("file_id"))
    scope = ["source", *dataset.scope]
    sizes = slices.group_by("file_id").agg(extent=pl.len().cast(pl.Int64))
    replaced = slices.filter(~pl.col("latest")).sort("file_id")
    same = [*scope, "name"]
    return (
        slices.filter("in_force")
        .join(replaced.unique(same, keep="last"), same, suffix="_before")
        .group_by("file_id")
        .agg(pl.col("source").min(), other_file=pl.col("file_id_before").max())
        .join(sizes, "file_id")
        .join(sizes.rename({"file_id": "other_file", "extent": "earlier_extent"}), "other_file")
        .with_columns(change=pl.col("extent") - pl.col("earlier_extent"))
        .sort("file_id")
    )


def lost_years(delivered: Delivered) -> pl.DataFrame:
    """Where whole series replace each other: the years that only the last one replaced had."""
    dataset = delivered.dataset
    scope = ["source", *dataset.scope]
    replaced = delivered.slices.filter(~pl.col("latest")).sort("file_id").unique(scope, keep="last")
    pairs = (
        delivered.slices.filter("in_force")
        .join(replaced.select(*scope, other_file="file_id"), scope)
        .select("file_id", "other_file", *scope)
        .sort("file_id", *scope)
    )
    years = (
        delivered.of_files(sorted({*pairs["file_id"], *pairs["other_file"]}))
        .rows.drop_nulls(dataset.values)
        .group_by("file_id", *scope)
        .agg(years=pl.col("year").unique())
    )
    earlier = years.rename({"file_id": "other_file", "years": "earlier"})
    lost = (
        pairs.join(years, ["file_id", *scope], "left", maintain_order="left")
        .join(earlier, ["other_file", *scope], "left", maintain_order="left")
        .select("earlier", "years")
    )
    gone = [sorted({*(before or ())} - {*(now or ())}) for before, now in lost.rows()]
    return pairs.with_columns(
        lost=pl.Series(map(len, gone), dtype=pl.Int32),
        years=pl.Series([spans(each, " to ") for each in gone], dtype=pl.String),
    )
