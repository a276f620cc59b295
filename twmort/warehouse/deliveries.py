"""Which rows are in force: a later delivery replaces an earlier one for what it covers."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from twmort.datasets import DATASETS, DEATHS_BY_CAUSE, INFANT_DEATHS, TIPD, economy
from twmort.datasets.dataset import Dataset
from twmort.datasets.excess import Series
from twmort.reference.areas import COUNTIES, TOWNSHIPS, unplaced
from twmort.reference.causes import ALL, OTHER
from twmort.reference.groups import INDIGENOUS
from twmort.sources import Reading
from twmort.sources.mohw import causes as mohw_causes
from twmort.warehouse.ledger import Entry


@dataclass(frozen=True)
class Delivered:
    """One dataset, from all the files that have it. `file_id` is a position in the ledger's files.

    `slices` has a row for each file and scope, with its `total`, a `digest` of its rows, and whether
    it is `in_force`. `rows` and `totals` are whole files; `active` is the rows in force.
    `names` has each file's name without its folders.
    """

    dataset: Dataset
    rows: pl.DataFrame
    totals: pl.DataFrame
    slices: pl.DataFrame
    active: pl.DataFrame
    names: pl.Series


class Sources:
    """All the files in force, resolved by dataset."""

    def __init__(self, files: list[Entry], readings: list[Reading]) -> None:
        self.files, self.readings = files, readings
        self.datasets = [
            _resolve(dataset, files, readings)
            for dataset in DATASETS.values()
            if any(dataset.name in reading.rows for reading in readings)
        ]
        self.in_use: set[int] = {
            file_id
            for each in self.datasets
            for file_id in each.slices.filter("in_force")["file_id"]
        }

    def periods(self) -> list[dict[str, Any]]:
        """Each source's first and last period, and when it was last delivered."""
        found = []
        for each in (each for each in self.datasets if _has_periods(each.dataset)):
            for (source,), slices in each.slices.filter("in_force").group_by("source"):
                periods = slices.select(each.dataset.period_text()).to_series()
                found.append(
                    {
                        "source": source,
                        "dataset": each.dataset.name,
                        "first_period": periods.min(),
                        "last_period": periods.max(),
                        "delivered_at": max(
                            self.files[i].delivered_at for i in slices["file_id"].unique()
                        ),
                    }
                )
        return sorted(found, key=lambda row: (row["dataset"], row["source"]))


def _has_periods(dataset: Dataset) -> bool:
    """Whether it is expected period by period. Infant deaths mostly come with the cause files."""
    timed = dataset.by_area or isinstance(dataset, Series) or dataset in economy.DATASETS
    return timed and dataset is not INFANT_DEATHS


def _resolve(dataset: Dataset, files: list[Entry], readings: list[Reading]) -> Delivered:
    def gather(frames: list[dict[str, pl.DataFrame]]) -> pl.DataFrame:
        ids = [i for i, by_dataset in enumerate(frames) if dataset.name in by_dataset]
        parts = [frames[i][dataset.name] for i in ids]
        file_id = pl.Series(ids, dtype=pl.Int32).repeat_by(pl.Series([len(part) for part in parts]))
        return pl.concat(parts, rechunk=True).with_columns(file_id=file_id.explode().drop_nulls())

    rows, totals = gather([r.rows for r in readings]), gather([r.totals for r in readings])
    padded = (
        pl.concat([rows, _zeros(rows)], how="diagonal_relaxed")
        if dataset is DEATHS_BY_CAUSE
        else rows
    )
    scope = ["source", *dataset.scope]
    delivery = pl.Series([file.delivery for file in files], dtype=pl.Int32)
    slices = (
        padded.with_columns(digest=padded.select(dataset.columns).hash_rows())
        .group_by(*scope, "file_id")
        .agg(
            pl.col("digest").sum(),
            total=_total(dataset),
        )
        .with_columns(delivery=pl.lit(delivery).gather("file_id"))
        .with_columns(latest=pl.col("delivery") == pl.col("delivery").max().over(scope))
        .with_columns(
            in_force=pl.col("file_id") == pl.col("file_id").filter("latest").min().over(scope)
        )
        .sort(*scope, "file_id")
    )
    names = pl.Series([file.name.rpartition("/")[2] for file in files])
    if slices["in_force"].all():
        return Delivered(dataset, rows, totals, slices, padded, names)

    active = padded.join(slices.filter("in_force"), [*scope, "file_id"], "semi", nulls_equal=True)
    # The latest delivery is checked whole even where it repeats itself.
    current = pl.col("file_id").is_in(slices.filter("latest")["file_id"].unique().implode())
    return Delivered(dataset, rows.filter(current), totals.filter(current), slices, active, names)


def _total(dataset: Dataset) -> pl.Expr:
    if dataset is TIPD:
        return pl.col("population").filter(pl.col("population_group") == INDIGENOUS).sum()
    return dataset.total() if dataset.by_area else pl.len()


def _zeros(rows: pl.DataFrame) -> pl.DataFrame:
    """Rows of no deaths for the townships that a cause file of the whole country leaves out.

    Such a file omits empty cells, so in a county that it covers, absent means none. The rows make it
    cover those townships, both against earlier deliveries and in the sums for counties.
    """
    file_year = ["file_id", "source", "year"]
    rows = rows.filter(pl.col("listing").is_in(["", ALL]))
    present = (
        rows.select(*file_year, "area_code")
        .unique()
        .filter(pl.col("area_code").str.len_bytes() == 8)
    )
    whole = (
        rows.group_by(file_year)
        .agg(
            pl.col("basis").first(),
            cause=pl.when(pl.col("listing").first() == ALL)
            .then(pl.lit(ALL))
            .otherwise(pl.lit(OTHER)),
        )
        .join(present.group_by(file_year).len(), file_year)
        .filter((pl.col("len") > len(TOWNSHIPS) / 2) | (pl.col("source") == mohw_causes.SOURCE))
        .drop("len")
    )
    county = pl.col("area_code").str.head(5)
    areas = pl.DataFrame({"area_code": [*TOWNSHIPS, *map(unplaced, COUNTIES)]}).with_columns(
        county=county
    )
    return (
        whole.join(present.select(*file_year, county=county).unique(), file_year)
        .join(areas, "county")
        .join(present, [*file_year, "area_code"], "anti")
        .drop("county")
        .with_columns(
            listing=pl.when(pl.col("cause") == OTHER).then(pl.lit("")).otherwise("cause"),
            sex=pl.lit("male"),
            age=pl.lit(0, pl.Int16),
            age_width=pl.lit(1, pl.Int16),
            deaths=0.0,
            partial=False,
        )
    )
