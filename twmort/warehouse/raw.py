"""Every delivered file, unchanged under its SHA-256."""

from pathlib import Path

from twmort.errors import ReadError, TwmortError, place
from twmort.progress import log
from twmort.settings import Settings
from twmort.sources import Reading
from twmort.sources.reading import examine
from twmort.warehouse.disk import checksum, replacing
from twmort.warehouse.home import Home
from twmort.warehouse.ledger import Entry


def raw_path(home: Home, sha256: str) -> Path:
    return home.raw / sha256[:2] / sha256


def raw_files(home: Home) -> list[Path]:
    return sorted(home.raw.glob("??/" + "[0-9a-f]" * 64))


def store(home: Home, data: bytes) -> str:
    """Keep the bytes, and return their checksum. A damaged copy is replaced."""
    sha256 = checksum(data)
    path = raw_path(home, sha256)
    if not path.exists() or path.read_bytes() != data:
        home.raw.mkdir(0o700, exist_ok=True)
        with replacing(path, home.scratch) as aside:
            aside.touch(0o600)
            aside.write_bytes(data)
    return sha256


def read_raw(home: Home, entry: Entry, settings: Settings) -> Reading:
    """Read a file of the ledger from its original bytes."""
    path = raw_path(home, entry.sha256)
    data = path.read_bytes() if path.exists() else b""
    if checksum(data) != entry.sha256:
        raise TwmortError(
            f"the raw copy of {entry.name} ({path}) is missing or damaged; "
            "put the file in the inbox again, and run twmort repair"
        )
    try:
        reading = examine(data, entry.name, settings.tipd.layouts)
    except ReadError as error:
        where = place(entry.name, error.sheet, error.line)
        raise TwmortError(
            f"{where}: accepted earlier, but now unreadable: {error.reason}"
        ) from error
    if not isinstance(reading, Reading):
        # A newer reader knows it for what it is. A mapped file may only have lost its mapping.
        if ":" not in entry.layout:
            log.warning("%s was accepted earlier, but not now: %s", entry.name, reading.text)
            return Reading(entry.layout)
        raise TwmortError(
            f"{entry.name}: accepted earlier, but its layout is no longer known; "
            "if twmort.toml mapped it, put the mapping back, or else withdraw the file"
        )
    return reading
