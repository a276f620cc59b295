"""The store of computed partitions. Each is a folder named by its fingerprint, and never changes."""

import hashlib
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import polars as pl

from twmort.warehouse.disk import read_json, replacing, write_json
from twmort.warehouse.manifest import Partition, Skip


def fingerprint(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


def digest(frame: pl.DataFrame) -> str:
    """A checksum of the rows in any order. It holds for one version of Polars."""
    return f"{frame.height}:{frame.hash_rows().sum() if frame.height else 0}"


class PartitionStore:
    def __init__(self, root: Path, scratch: Path) -> None:
        self.root, self._scratch = root, scratch

    def folder(self, product: str, year: int, fingerprint: str) -> Path:
        return self.root / product / f"{year}-{fingerprint}"

    def folder_of(self, partition: Partition) -> Path:
        return self.folder(partition.product, partition.year, partition.fingerprint)

    def write(self, folder: Path, frames: dict[str, pl.DataFrame], skipped: list[Skip]) -> None:
        frames = {table: frame for table, frame in frames.items() if frame.height}
        about = {
            "rows": sum(frame.height for frame in frames.values()),
            "tables": list(frames),
            "skipped": [asdict(skip) for skip in skipped],
        }
        with replacing(folder, self._scratch) as aside:
            aside.mkdir()
            for table, frame in frames.items():
                frame.write_parquet(table_file(aside, table))
            write_json(aside / "about.json", about)


def table_file(folder: Path, table: str) -> Path:
    return folder / f"{table}.parquet"


def about(folder: Path) -> tuple[int, list[str], list[Skip]]:
    """A partition's number of rows, the tables that it has rows for, and what it left out."""
    stored = read_json(folder / "about.json")
    return stored["rows"], stored["tables"], [Skip(**skip) for skip in stored["skipped"]]
