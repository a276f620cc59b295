"""Results kept unit by unit, where a unit is a file, a year, or all of a dataset."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import polars as pl

from twmort.fingerprints import scoped_fingerprint
from twmort.warehouse.cache import Cache, Frames
from twmort.warehouse.partitions import fingerprint

# Work on many rows is done this many at a time, which bounds its memory.
BATCH_ROWS = 300_000


class Memo:
    """The results kept for a list of files. Without a `cache`, everything is worked out afresh.

    `file_keys` tells what each file holds: its bytes, its name, and the code that reads it.
    """

    def __init__(self, file_keys: Sequence[str], cache: Cache | None = None) -> None:
        self.file_keys, self.cache = list(file_keys), cache

    def code(self, *roots: str, files: Iterable[str] = ()) -> str:
        """The fingerprint of the code that a result rests on, and of the code that keeps it."""
        return scoped_fingerprint(*roots, __name__, files=files) if self.cache else ""

    def by_file(self, name: str, basis: Any, ids: Iterable[int]) -> "Kept":
        return Kept(self, name, basis, "file_id", {i: self.file_keys[i] for i in ids})

    def by_year(self, name: str, basis: Any, keys: Mapping[int, str]) -> "Kept":
        return Kept(self, name, basis, "year", keys)

    def whole(self, name: str, basis: Any) -> "Kept":
        return Kept(self, name, basis, None, {0: ""})


class Kept:
    """Frames whose `column` tells which unit a row belongs to. The `missing` units are to be added.

    `basis` is all that the frames depend on besides each unit's key. A file's id is its place in the
    ledger, which a withdrawal moves, so `file_id` is brought up to date as the frames are loaded.
    """

    def __init__(
        self, memo: Memo, name: str, basis: Any, column: str | None, keys: Mapping[int, str]
    ) -> None:
        self.column, self.missing = column, list(keys)
        self._memo, self._name, self._key, self._keys = memo, name, fingerprint(basis), keys
        self._parts: dict[str, list[pl.DataFrame]] = {}
        if stored := memo.cache and memo.cache.get(name, self._key):
            self._load(*stored)

    def _load(self, about: Any, frames: Frames) -> None:
        self.missing = [unit for unit, key in self._keys.items() if key not in about["units"]]
        good = [about["units"][key] for key in self._keys.values() if key in about["units"]]
        ids = {key: i for i, key in enumerate(self._memo.file_keys)}
        moved = pl.Series([ids.get(key) for key in about["files"]], dtype=pl.Int32)
        for name, stored in frames.items() if good else ():
            frame = stored.filter(stored[self.column].is_in(good)) if self.column else stored
            if "file_id" in frame.columns:
                frame = frame.with_columns(file_id=moved.gather(frame["file_id"]))
            self._parts[name] = [frame]

    def forget_unless(self, name: str, is_sound: Callable[[dict[str, Any]], bool]) -> None:
        """Count as missing each unit that has a row in the frame `name` which is no longer sound."""
        rows = (row for part in self._parts.get(name, []) for row in part.to_dicts())
        lost = {row[self.column] if self.column else 0 for row in rows if not is_sound(row)}
        if lost:
            self.missing = sorted({*self.missing, *lost})
            stays = ~pl.col(self.column).is_in(list(lost)) if self.column else pl.lit(False)
            self._parts = {n: [p.filter(stays) for p in parts] for n, parts in self._parts.items()}

    def add(self, **frames: pl.DataFrame) -> None:
        for name, frame in frames.items():
            self._parts.setdefault(name, []).append(frame)

    def finish(self) -> dict[str, pl.DataFrame]:
        """All the units' frames, once the missing ones have been added. Units come in their order."""
        frames = {n: pl.concat(parts, how="vertical_relaxed") for n, parts in self._parts.items()}
        if self.column:
            frames = {n: f.sort(self.column, maintain_order=True) for n, f in frames.items()}
        if self.missing and self._memo.cache:
            about = {
                "units": {key: unit for unit, key in self._keys.items()},
                "files": self._memo.file_keys,
            }
            self._memo.cache.put(self._name, self._key, about, Frames.of(frames))
        return frames


def batches(units: Iterable[int], rows: Mapping[int, int]) -> Iterator[list[int]]:
    """Runs of units that have about BATCH_ROWS rows between them."""
    batch: list[int] = []
    for unit in units:
        if batch and sum(rows[each] for each in (*batch, unit)) > BATCH_ROWS:
            yield batch
            batch = []
        batch.append(unit)
    if batch:
        yield batch
