"""The store of computed partitions. Each is a folder named by its fingerprint, and never changes."""

import io
import json
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from twmort.errors import TwmortError
from twmort.warehouse.disk import checksum, read_sealed, remove, replacing, seal
from twmort.warehouse.manifest import Partition, Skip
from twmort.warehouse.spares import read_if_there

ABOUT = "about.json"
_CHECKED_AT_ONCE = 3


def fingerprint(*parts: Any) -> str:
    return checksum(json.dumps(parts, sort_keys=True).encode())[:20]


def digest(frame: pl.DataFrame) -> str:
    """A checksum of the columns, and of the rows in any order. It holds for one version of Polars."""
    total = frame.hash_rows().sum() if frame.height else 0
    return f"{frame.height}:{fingerprint(total, str(frame.schema))}"


class Damaged(TwmortError):
    def __init__(self, folder: Path) -> None:
        super().__init__(f"{folder} is missing or damaged; twmort repair computes it again")
        self.folder = folder


class TableFile(NamedTuple):
    """`sha256` is of the file's bytes, and `digest` of its rows."""

    sha256: str
    rows: int
    digest: str


@dataclass(frozen=True)
class About:
    """The tables that a partition has rows for, and what it left out."""

    files: dict[str, TableFile]
    skipped: list[Skip]

    @property
    def rows(self) -> int:
        return sum(file.rows for file in self.files.values())

    @property
    def checksum(self) -> str:
        """Of the content, which a recomputation repeats even where the bytes differ."""
        digests = {table: file.digest for table, file in self.files.items()}
        return fingerprint(digests, [asdict(skip) for skip in self.skipped])


@dataclass(frozen=True)
class Packed:
    """A partition as it is stored, with each table's Parquet file."""

    about: About
    parquet: dict[str, bytes]


def pack(frames: Mapping[str, pl.DataFrame], skipped: Iterable[Skip] = ()) -> Packed:
    files, parquet = {}, {}
    for table, frame in sorted(frames.items()):
        if frame.height:
            frame.write_parquet(buffer := io.BytesIO())
            parquet[table] = buffer.getvalue()
            files[table] = TableFile(checksum(parquet[table]), frame.height, digest(frame))
    return Packed(About(files, list(skipped)), parquet)


class PartitionStore:
    """It checks a folder against its checksums once, and a file again whenever it gives it out.

    With `overflow`, nothing under `root` is touched: what it lacks is written there instead.
    """

    def __init__(self, root: Path, scratch: Path, overflow: Path | None = None) -> None:
        self.root, self._scratch, self._overflow = root, scratch, overflow
        self._sound: dict[Path, About] = {}

    def folder(self, name: str, year: int, fingerprint: str) -> Path:
        """`name` is a product's or a core table's."""
        return self.find(f"{name}/{year}-{fingerprint}")

    def find(self, place: str) -> Path:
        """The folder at a `relative` place."""
        if self._overflow and not self.holds(self.root / place):
            return self._overflow / place
        return self.root / place

    def folder_of(self, partition: Partition) -> Path:
        return self.folder(partition.product, partition.year, partition.fingerprint)

    def holds(self, folder: Path) -> bool:
        """Whether the partition is there, and whole."""
        if folder not in self._sound and (about := _if_sound(folder)):
            self._sound[folder] = about
        return folder in self._sound

    def lacking(self, folders: Iterable[Path]) -> set[Path]:
        """Those that it does not hold. Checksums take the time, and need no interpreter lock."""
        listed = list(set(folders))
        with ThreadPoolExecutor(_CHECKED_AT_ONCE) as threads:
            held = threads.map(self.holds, listed)
            return {folder for folder, is_held in zip(listed, held, strict=True) if not is_held}

    def about(self, folder: Path) -> About:
        if not self.holds(folder):
            raise Damaged(folder)
        return self._sound[folder]

    def write(
        self, folder: Path, frames: Mapping[str, pl.DataFrame], skipped: Iterable[Skip] = ()
    ) -> None:
        self.put(folder, pack(frames, skipped))

    def put(self, folder: Path, packed: Packed) -> None:
        """It takes the place of a damaged one."""
        with replacing(folder, self._scratch) as aside:
            aside.mkdir()
            for table, data in packed.parquet.items():
                table_file(aside, table).write_bytes(data)
            (aside / ABOUT).write_bytes(sealed_about(folder, packed.about))
            remove(folder)
        self._sound[folder] = packed.about

    def parquet(self, folder: Path, table: str) -> bytes:
        data = read_if_there(table_file(folder, table)) or b""
        if checksum(data) != self.about(folder).files[table].sha256:
            raise Damaged(folder)
        return data

    def read(self, folder: Path, table: str) -> pl.DataFrame:
        return pl.read_parquet(self.parquet(folder, table))


def table_file(folder: Path, table: str) -> Path:
    return folder / f"{table}.parquet"


def relative(folder: Path) -> str:
    """A partition's place in any store."""
    return f"{folder.parent.name}/{folder.name}"


def sealed_about(folder: Path, about: About) -> bytes:
    """It names its folder, so that a partition cannot pass for another."""
    return seal(asdict(about) | {"folder": relative(folder)})


def _if_sound(folder: Path) -> About | None:
    stored = read_sealed(folder / ABOUT)
    if stored is None or stored["folder"] != relative(folder):
        return None
    files = {table: TableFile(*file) for table, file in stored["files"].items()}
    try:
        if any(checksum(table_file(folder, t).read_bytes()) != f.sha256 for t, f in files.items()):
            return None
    except OSError:
        return None
    return About(files, [Skip(**skip) for skip in stored["skipped"]])
