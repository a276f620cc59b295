"""Which rows are in force: a later delivery replaces an earlier one for what it covers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import polars as pl

from twmort.datasets import DATASETS
from twmort.datasets.dataset import Dataset
from twmort.progress import track
from twmort.reference.areas import COUNTIES, OFFSHORE_COUNTIES, TOWNSHIPS, unplaced
from twmort.reference.causes import ALL, OTHER
from twmort.warehouse.ledger import Entry
from twmort.warehouse.memo import Kept, Memo, batches

_SIZES = pl.Schema({"file_id": pl.Int32, "dataset": pl.String, "rows": pl.Int64})
_NOTES = pl.Schema({"file_id": pl.Int32, "rule": pl.String, "text": pl.String})


class Contents(Protocol):
    """What a file holds, as in a Reading."""

    @property
    def rows(self) -> Mapping[str, pl.DataFrame]: ...
    @property
    def totals(self) -> Mapping[str, pl.DataFrame]: ...
    @property
    def notes(self) -> Sequence[tuple[str, str]]: ...


Load = Callable[[int], Contents]


@dataclass(frozen=True)
class WholeFiles:
    """One dataset's `rows` and `totals` in some files, which are loaded when they are asked for.

    `file_id` is a position in the ledger's files. `sizes` has the number of rows in each file that
    has the dataset, and `ids` are those that are meant here.
    """

    dataset: Dataset
    load: Load
    sizes: Mapping[int, int]
    ids: Sequence[int]

    @cached_property
    def rows(self) -> pl.DataFrame:
        return self._gather(lambda contents: contents.rows)

    @cached_property
    def totals(self) -> pl.DataFrame:
        return self._gather(lambda contents: contents.totals)

    def of_files(self, ids: Sequence[int]) -> "WholeFiles":
        return WholeFiles(self.dataset, self.load, self.sizes, ids)

    def _gather(self, frames: Callable[[Contents], Mapping[str, pl.DataFrame]]) -> pl.DataFrame:
        # Where no file is meant, any will do for the columns.
        ids = self.ids or [min(self.sizes)]
        parts = [frames(self.load(i))[self.dataset.name] for i in ids]
        file_id = np.repeat(np.array(ids, np.int32), [len(part) for part in parts])
        rows = pl.concat(parts, rechunk=True).with_columns(file_id=file_id)
        return rows if self.ids else rows.clear()


@dataclass(frozen=True)
class Delivered(WholeFiles):
    """One dataset, from all the files that have it, but for those that are wholly replaced.

    `slices` has a row for each file and scope, with its `total`, its `row_count`, a `digest` of its
    rows, and whether it is `in_force`. `names` has each file's name without its folders.
    """

    slices: pl.DataFrame
    names: pl.Series

    @cached_property
    def active(self) -> pl.DataFrame:
        """The rows in force."""
        chosen = self.slices.filter("in_force")
        rows = self.of_files(_ids(chosen)).rows
        if "year" in self.dataset.scope:
            rows = rows.filter(pl.col("year").is_in(chosen["year"].unique().implode()))
        rows = _padded(self.dataset, rows)
        if rows.height == chosen["row_count"].sum():
            return rows
        keys = ["source", *self.dataset.scope, "file_id"]
        return rows.join(chosen, keys, "semi", nulls_equal=True, maintain_order="left")

    def where(self, condition: pl.Expr) -> "Delivered":
        """The same, with only these of its slices in `slices` and `active`."""
        return replace(self, slices=self.slices.filter(condition))


class Sources:
    """All the files in force, resolved by dataset.

    `readings` has each file's contents, or loads them by its id. With a `memo`, a file that it has
    summed up before is not loaded here. `notes` are the readers' on the files in use.
    """

    def __init__(
        self, files: list[Entry], readings: Sequence[Contents] | Load, memo: Memo | None = None
    ) -> None:
        load = readings if callable(readings) else readings.__getitem__
        self.files, self.memo = files, memo or Memo([file.sha256 for file in files])
        # Digests are compared with each other, and Polars' hashes may differ between machines.
        basis = self.memo.code(f"{__name__}:Sources"), pl.Series([__name__]).hash().item()
        sizes, notes = _outlines(self.memo.by_file("outlines", basis, range(len(files))), load)
        self.datasets = []
        for name, dataset in DATASETS.items():
            if name in sizes:
                whole = WholeFiles(dataset, load, sizes[name], list(sizes[name]))
                slices = _slices(self.memo.by_file(f"slices.{name}", basis, whole.ids), whole)
                self.datasets.append(_resolve(whole, slices, files))
        self.in_use = {i for each in self.datasets for i in _ids(each.slices.filter("in_force"))}
        self.notes = [(files[i], rule, text) for i, rule, text in notes if i in self.in_use]

    def having(self, datasets: Iterable[Delivered]) -> "Sources":
        """The same files, as if they held only these."""
        other = copy(self)
        other.datasets = list(datasets)
        return other

    def identity(self, delivered: Delivered) -> list[tuple[str, int]]:
        """All that a dataset's rows and their precedence follow from."""
        return [(self.memo.file_keys[i], self.files[i].delivery) for i in delivered.sizes]

    def periods(self) -> list[dict[str, Any]]:
        """Each source's first and last period, and when it was last delivered."""
        found = []
        for each in (each for each in self.datasets if each.dataset.every):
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


def _outlines(
    kept: Kept, load: Load
) -> tuple[dict[str, dict[int, int]], list[tuple[int, str, str]]]:
    """The number of rows by dataset and file, and each file's notes."""
    sizes, notes = [], []
    for i in track(kept.missing, "files"):
        contents = load(i)
        sizes += [(i, name, rows.height) for name, rows in contents.rows.items()]
        notes += [(i, *note) for note in contents.notes]
    kept.add(
        sizes=pl.DataFrame(sizes, _SIZES, orient="row"),
        notes=pl.DataFrame(notes, _NOTES, orient="row"),
    )
    found = kept.finish()
    by_dataset: dict[str, dict[int, int]] = {}
    for i, name, size in found["sizes"].rows():
        by_dataset.setdefault(name, {})[i] = size
    return by_dataset, found["notes"].rows()


def _slices(kept: Kept, files: WholeFiles) -> pl.DataFrame:
    """What each file says of each scope, whatever other files there are."""
    dataset = files.dataset
    for ids in batches(kept.missing, files.sizes):
        rows = _padded(dataset, files.of_files(ids).rows)
        kept.add(
            slices=rows.with_columns(digest=rows.select(dataset.columns).hash_rows())
            .group_by("source", *dataset.scope, "file_id")
            .agg(pl.col("digest").sum(), total=dataset.total(), row_count=pl.len())
        )
    return kept.finish()["slices"]


def _resolve(whole: WholeFiles, slices: pl.DataFrame, files: list[Entry]) -> Delivered:
    scope = ["source", *whole.dataset.scope]
    delivery = pl.Series([file.delivery for file in files], dtype=pl.Int32)
    slices = (
        slices.with_columns(delivery=pl.lit(delivery).gather("file_id"))
        .with_columns(latest=pl.col("delivery") == pl.col("delivery").max().over(scope))
        .with_columns(
            in_force=pl.col("file_id") == pl.col("file_id").filter("latest").min().over(scope)
        )
        .sort(*scope, "file_id")
    )
    names = pl.Series([file.name.rpartition("/")[2] for file in files])
    # The latest delivery is checked whole even where it repeats itself.
    ids = whole.ids if slices["in_force"].all() else _ids(slices.filter("latest"))
    return Delivered(whole.dataset, whole.load, whole.sizes, ids, slices, names)


def _ids(slices: pl.DataFrame) -> list[int]:
    return slices["file_id"].unique().sort().to_list()


def _padded(dataset: Dataset, rows: pl.DataFrame) -> pl.DataFrame:
    if not dataset.omits_empty:
        return rows
    return pl.concat([rows, _zeros(rows, dataset.nationwide_sources)], how="diagonal_relaxed")


def _zeros(rows: pl.DataFrame, nationwide: list[str]) -> pl.DataFrame:
    """Rows of no deaths for the townships that a cause file of the whole country leaves out.

    Such a file omits empty cells, so in a county that it covers, absent means none. The rows make it
    cover those townships, both against earlier deliveries and in the sums for counties.
    """
    file_year, listing = ["file_id", "source", "year"], pl.col("listing")
    # Each single cause covers its own counties. A full list and its total go together.
    own = [*file_year, "single"]
    rows = (
        rows.filter(pl.col("area_code").str.len_bytes() == 8)
        .group_by(*file_year, "area_code", "listing", maintain_order=True)
        .agg(pl.col("basis", "cause").first())
        .with_columns(single=listing.replace(ALL, ""))
    )
    is_national = (pl.col("area_code").n_unique().over(file_year) > len(TOWNSHIPS) / 2) | pl.col(
        "source"
    ).is_in(nationwide)
    whole = (
        rows.filter(is_national)
        .group_by(own)
        .agg(pl.col("basis", "listing", "cause").first())
        .with_columns(cause=pl.when(listing == "").then(pl.lit(OTHER)).otherwise("cause"))
    )
    county = pl.col("area_code").str.head(5)
    covered = rows.select(*own, county=county).unique()
    # Lienchiang can go a year without a death from a common cause. It is in what has Kinmen.
    lienchiang, kinmen = OFFSHORE_COUNTIES
    islands = covered.filter(pl.col("single") != "", county=kinmen)
    covered = covered.vstack(islands.with_columns(county=pl.lit(lienchiang))).unique()
    areas = pl.DataFrame({"area_code": [*TOWNSHIPS, *map(unplaced, COUNTIES)]}).with_columns(
        county=county
    )
    return (
        whole.join(covered, own)
        .join(areas, "county")
        .join(rows, [*own, "area_code"], "anti")
        .drop("county", "single")
        .with_columns(
            sex=pl.lit("male"),
            age=pl.lit(0, pl.Int16),
            age_width=pl.lit(1, pl.Int16),
            deaths=0.0,
            partial=False,
        )
    )
