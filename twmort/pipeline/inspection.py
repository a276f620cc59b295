"""Checking files without a home: nothing is written."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from twmort.datasets import DATASETS
from twmort.datasets.dataset import Dataset
from twmort.errors import ReadError
from twmort.pipeline.intake import members, read_member
from twmort.privacy import masked
from twmort.products.resting import upwards
from twmort.progress import track
from twmort.settings import Settings
from twmort.sources import Reading
from twmort.sources.reading import filled_sheets
from twmort.sources.tidy.output import tidy_rows
from twmort.sources.tipd.skeleton import skeleton
from twmort.validation.sources import check_sources
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.disk import checksum
from twmort.warehouse.inbox import list_files
from twmort.warehouse.journal import Check
from twmort.warehouse.ledger import Entry


@dataclass(frozen=True)
class Description:
    """One dataset in a file. `total` is its deaths, leavers or births, or its latest population."""

    file: str
    layout: str
    dataset: str
    period: str
    rows: int
    total: float | None
    synthetic: bool


def inspect(paths: list[Path], settings: Settings) -> tuple[list[Description], list[Check]]:
    """Describe the files, and check them as if they were a first delivery."""
    files, readings, checks = [], [], []
    listed = [
        (path if len(paths) > 1 and path.is_dir() else Path(), f)
        for path in paths
        for f in list_files(path)
    ]
    for folder, file in track(listed, "files"):
        for member in members(file):
            sha256 = checksum(member.data or b"")
            result = read_member(member, sha256, settings)
            if isinstance(result, Check):
                checks.append(result)
            else:
                name = masked((folder / member.name).as_posix())
                files.append(Entry(1, sha256, name, 0, result.layout, "", member.synthetic))
                readings.append(result)
    if files:
        checks += check_sources(Sources(files, readings), settings)[0]
    return [d for pair in zip(files, readings, strict=True) for d in _describe(*pair)], checks


def mapping_skeletons(paths: list[Path], checks: list[Check]) -> list[str]:
    """A mapping to fill in for each file of unknown layout that could be from TIPD."""
    unknown = {check.sha256 for check in checks if check.rule == "unknown_layout"}
    found = []
    for file in (file for path in paths for file in list_files(path)) if unknown else ():
        for member in members(file):
            if member.data and checksum(member.data) in unknown:
                # It is already reported as left out, and may be no table at all.
                with suppress(ReadError):
                    sheets = filled_sheets(member.data, member.name)
                    texts = (skeleton(sheet, member.name) for sheet in sheets)
                    found.append(next(filter(None, texts), ""))
    return list(filter(None, found))


def _describe(file: Entry, reading: Reading) -> list[Description]:
    described = []
    for name, rows in reading.rows.items():
        dataset = DATASETS[name]
        total = _count(dataset, rows) if dataset.by_area else dataset.count(rows)
        described.append(
            Description(
                file.name, file.layout, name, dataset.span(rows), rows.height, total, file.synthetic
            )
        )
    return described


def _count(dataset: Dataset, rows: pl.DataFrame) -> float | None:
    """Of counts by area. Where levels are mixed, the largest areas already hold the smaller ones."""
    if rows.is_empty():
        return None
    if dataset.is_stock:
        rows = rows.filter(dataset.period_text() == dataset.period_text().max())
    counted = tidy_rows(dataset, rows)
    counted = counted.rename({dataset.tidy_name(c): c for c in dataset.columns}, strict=False)
    given = set(counted["year", "area_code"].rows())
    outermost = pl.DataFrame(
        [
            (year, area)
            for year, area in given
            if not any((year, a) in given for a in upwards(area)[1:])
        ],
        counted["year", "area_code"].schema,
        orient="row",
    )
    keys = [key for key in dataset.scope if key in counted.columns]
    by_area = (
        counted.join(outermost, outermost.columns, "semi").group_by(keys).agg(total=dataset.total())
    )
    if "basis" in keys:
        by_area = by_area.sort("basis").unique(
            [key for key in keys if key != "basis"], keep="first"
        )
    return float(by_area["total"].sum())
