"""Checking each raw file against its name, and finding another copy of one that fails."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from twmort.errors import ReadError
from twmort.pipeline.repair.findings import Workshop
from twmort.progress import track
from twmort.sources import limits
from twmort.sources.formats.archives import unpack
from twmort.warehouse.disk import checksum, file_checksum
from twmort.warehouse.home import Home
from twmort.warehouse.inbox import list_files
from twmort.warehouse.raw import raw_files, raw_path, store


def mend_raw(shop: Workshop) -> None:
    home, stored = shop.home, raw_files(shop.home)
    names = {entry.sha256: entry.name for each in shop.manifests.values() for entry in each.ledger}
    sound = {path.name for path in track(stored, "files") if file_checksum(path) == path.name}
    wanted = {*names, *(path.name for path in stored)} - sound

    def offer(data: bytes | None, origin: str) -> None:
        if data is not None and checksum(data) in wanted:
            wanted.remove(store(home, data))
            shop.mended(raw_path(home, checksum(data)), f"taken from {origin}")

    for sha256 in sorted(wanted):
        offer(shop.from_backup(raw_path(home, sha256)), "the backup")
    for origin, data in _other_copies(home, sound - set(names)) if wanted else ():
        offer(data, origin)
    for path in (raw_path(home, sha256) for sha256 in sorted(wanted)):
        if name := names.get(path.name):
            ways = "put it in the inbox and repair again, or twmort repair --backup FILE"
            shop.lost(path, f"only a new delivery of {name}, or a backup, has it: {ways}")
        else:
            shop.mended(path, f"{shop.set_aside(path)}; no release was made from it")


def _other_copies(home: Home, outside_the_ledger: set[str]) -> Iterator[tuple[str, bytes]]:
    """The files in each inbox that the home knows, and those in archives, which raw/ keeps too."""
    inboxes = filter(Path.exists, sorted({home.inbox, *map(Path, filter(None, home.state().seen))}))
    files = [file.path for inbox in inboxes for file in list_files(inbox)]
    for path in (*files, *(raw_path(home, sha256) for sha256 in sorted(outside_the_ledger))):
        with suppress(OSError, ReadError):
            limits.check_file(path.stat().st_size)
            yield str(path), (data := path.read_bytes())
            yield from unpack(str(path), data)
