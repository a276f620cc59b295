"""Every delivered file, unchanged under its SHA-256, and a cache of what was read from it."""

import hashlib
import io
import json
import zipfile
from pathlib import Path

import polars as pl

from twmort.errors import ReadError, TwmortError, place
from twmort.resources import code_fingerprint
from twmort.settings import Settings
from twmort.sources import Reading, read_file
from twmort.warehouse.disk import remove, replacing
from twmort.warehouse.home import Home
from twmort.warehouse.ledger import Entry


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def raw_path(home: Home, sha256: str) -> Path:
    return home.raw / sha256[:2] / sha256


def store(home: Home, data: bytes) -> str:
    """Keep the bytes, and return their checksum. A damaged copy is replaced."""
    sha256 = checksum(data)
    path = raw_path(home, sha256)
    if not path.exists() or path.read_bytes() != data:
        with replacing(path, home.scratch) as aside:
            aside.write_bytes(data)
    return sha256


def read_raw(home: Home, entry: Entry, settings: Settings) -> Reading:
    """Read a file of the ledger from its original bytes."""
    path = raw_path(home, entry.sha256)
    data = path.read_bytes() if path.exists() else b""
    if checksum(data) != entry.sha256:
        raise TwmortError(
            f"the raw copy of {entry.name} ({path}) is missing or damaged; "
            "put the file in the inbox again, or restore it from a backup"
        )
    try:
        reading = read_file(data, entry.name, settings.tipd.layouts)
    except ReadError as error:
        where = place(entry.name, error.sheet, error.line)
        raise TwmortError(
            f"{where}: accepted earlier, but now unreadable: {error.reason}"
        ) from error
    if reading is None:
        raise TwmortError(
            f"{entry.name}: accepted earlier, but its layout is no longer known; "
            "if twmort.toml mapped it, put the mapping back, or else withdraw the file"
        )
    return reading


def read_cached(home: Home, entry: Entry, settings: Settings, write: bool = True) -> Reading:
    """Read a file of the ledger, from the cache if this code and mapping have read it."""
    try:
        with zipfile.ZipFile(_cache_path(home, entry, settings)) as archive:
            about = json.loads(archive.read("about"))
            rows, totals = (
                {
                    name: pl.read_ipc(io.BytesIO(archive.read(f"{kind}/{name}")))
                    for name in about["datasets"]
                }
                for kind in ("rows", "totals")
            )
        return Reading(
            about["layout"], rows, totals, [(rule, text) for rule, text in about["notes"]]
        )
    except (FileNotFoundError, zipfile.BadZipFile):
        reading = read_raw(home, entry, settings)
        if write:
            cache(home, entry, settings, reading)
        return reading


def cache(home: Home, entry: Entry, settings: Settings, reading: Reading) -> None:
    about = {"layout": reading.layout, "datasets": list(reading.rows), "notes": reading.notes}
    with (
        replacing(_cache_path(home, entry, settings), home.scratch) as aside,
        zipfile.ZipFile(aside, "w") as archive,
    ):
        archive.writestr("about", json.dumps(about))
        for kind, frames in (("rows", reading.rows), ("totals", reading.totals)):
            for name, frame in frames.items():
                archive.writestr(
                    f"{kind}/{name}", frame.write_ipc(None, compression="lz4").getvalue()
                )


def drop_old_caches(home: Home, settings: Settings) -> None:
    for folder in home.readings.glob("*"):
        if folder.name != _cache_name(settings):
            remove(folder)


def _cache_name(settings: Settings) -> str:
    if not settings.tipd.layouts:
        return code_fingerprint()
    mappings = settings.tipd.model_dump_json(include={"layouts"})
    return f"{code_fingerprint()}-{checksum(mappings.encode())[:16]}"


def _cache_path(home: Home, entry: Entry, settings: Settings) -> Path:
    # A file's period, and under a mapping its layout, may come from its name.
    named = checksum(ascii(entry.name).encode())[:16]
    return home.readings / _cache_name(settings) / f"{entry.sha256}-{named}"
