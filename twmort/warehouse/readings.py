"""What has been read from each file, kept so that a file is parsed once."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from twmort.fingerprints import scoped_fingerprint
from twmort.settings import Settings
from twmort.sources import Reading
from twmort.sources.reading import LeftOut, examine
from twmort.warehouse.cache import Cache, Frames
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.disk import checksum
from twmort.warehouse.home import Home
from twmort.warehouse.ledger import Entry
from twmort.warehouse.memo import Memo
from twmort.warehouse.partitions import fingerprint
from twmort.warehouse.raw import read_raw

_FILES, _RESULTS = "files", "results"


@dataclass(frozen=True)
class Packed:
    """A Reading in a tenth of the memory."""

    layout: str
    rows: Frames
    totals: Frames
    notes: list[tuple[str, str]]


class Readings:
    """A home's cache of readings. Unless `write`, the home is left as it is."""

    def __init__(self, home: Home, settings: Settings, write: bool = True) -> None:
        self._home, self._settings = home, settings
        self._all, self._files, self._results = (
            Cache(home.readings / name, home.scratch if write else None)
            for name in ("", _FILES, _RESULTS)
        )
        self._held: dict[str, Packed | LeftOut] = {}

    @cached_property
    def _key(self) -> str:
        roots = ("twmort.sources", "twmort.datasets", "twmort.warehouse.cache")
        code = scoped_fingerprint(*roots, f"{__name__}:_to_entry", f"{__name__}:_from_entry")
        return fingerprint(code, self._settings.tipd.model_dump_json(include={"layouts"}))

    def examine(self, sha256: str, name: str, data: bytes) -> Packed | LeftOut:
        """A file of an inbox. Raises ReadError if it is unreadable, which is never remembered."""
        return self._once(sha256, name, lambda: examine(data, name, self._settings.tipd.layouts))

    def of(self, entry: Entry) -> Packed:
        """A file of the ledger. What the cache lacks is read from the raw store."""
        read = partial(read_raw, self._home, entry, self._settings)
        found = self._once(entry.sha256, entry.name, read)
        # Reading it again says what to do about a file that is now left out.
        found = found if isinstance(found, Packed) else _from_entry(*_to_entry(read()))
        assert isinstance(found, Packed)
        return found

    def _once(
        self, sha256: str, name: str, read: Callable[[], Reading | LeftOut]
    ) -> Packed | LeftOut:
        place = _place(sha256, name)
        if place not in self._held:
            stored = self._files.get(place, self._key)
            if stored is None:
                self._files.put(place, self._key, *(stored := _to_entry(read())))
            self._held[place] = _from_entry(*stored)
        return self._held[place]

    def sources(self, files: list[Entry]) -> Sources:
        """Files of the ledger, each loaded only if something needs its rows."""
        keys = [fingerprint(self._key, entry.sha256, entry.name) for entry in files]
        return Sources(files, lambda i: self.of(files[i]), Memo(keys, self._results))

    def keep_only(self, files: Iterable[tuple[str, str]]) -> None:
        """Drop the readings of all but these checksums and names."""
        self._all.keep_only((_FILES, _RESULTS))
        self._files.keep_only({_place(sha256, name) for sha256, name in files})


def _place(sha256: str, name: str) -> str:
    # A file's period, and under a mapping its layout, may come from its name.
    return f"{sha256}-{checksum(ascii(name).encode())[:16]}"


def _to_entry(found: Reading | LeftOut) -> tuple[Any, Frames]:
    if isinstance(found, LeftOut):
        return {"left_out": found}, Frames({})
    frames = {f"rows/{name}": frame for name, frame in found.rows.items()}
    frames |= {f"totals/{name}": frame for name, frame in found.totals.items()}
    about = {"layout": found.layout, "datasets": list(found.rows), "notes": found.notes}
    return about, Frames.of(frames)


def _from_entry(about: Any, frames: Frames) -> Packed | LeftOut:
    if "left_out" in about:
        return LeftOut(*about["left_out"])
    rows, totals = (
        Frames({name: frames.packed[f"{kind}/{name}"] for name in about["datasets"]})
        for kind in ("rows", "totals")
    )
    return Packed(about["layout"], rows, totals, [(rule, text) for rule, text in about["notes"]])
