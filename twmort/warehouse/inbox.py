"""Finding the files in an inbox."""

import os
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from twmort.errors import ReadError, UsageError
from twmort.sources import limits
from twmort.sources.formats.archives import is_litter

# A folder that holds this file, and all below it, has synthetic data.
SYNTHETIC_MARKER = "SYNTHETIC.txt"

# A fresh file is watched for this long. A small one is written in one go, and needs no watching.
_SETTLE_SECONDS = 1.0
_WATCHED_FROM_BYTES = 64 * 1024

Stamp = tuple[int, int]


@dataclass(frozen=True)
class InboxFile:
    """`stamp` is the file's size and time of change when it was listed."""

    name: str
    path: Path
    synthetic: bool
    stamp: Stamp | None

    def read(self) -> bytes:
        """Raises ReadError if the file is out of reach, too large, or still being written."""
        try:
            with self.path.open("rb") as file:
                size = os.fstat(file.fileno()).st_size
                limits.check_file(size)
                data = file.read(size + 1)
        except OSError as error:
            raise ReadError(f"it cannot be opened ({error.strerror})") from error
        if self.stamp is None or _stamp(self.path) != self.stamp or len(data) != self.stamp[0]:
            raise ReadError("it is still being copied or written; run again when that has finished")
        return data


def _stamp(path: Path) -> Stamp | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def _let_settle(stamps: list[Stamp | None]) -> None:
    """Give a copy in progress the time to show, by a change in its stamp."""
    ages = [
        abs(time.time() - changed / 1e9)
        for size, changed in filter(None, stamps)
        if size >= _WATCHED_FROM_BYTES
    ]
    if ages and min(ages) < _SETTLE_SECONDS:
        time.sleep(_SETTLE_SECONDS - min(ages))


def list_files(inbox: Path) -> list[InboxFile]:
    """A folder's files at any depth, named by their path within it; or a single file."""
    if not inbox.exists():
        raise UsageError(f"{inbox} does not exist")
    is_folder = inbox.is_dir()
    paths = sorted(_walk(inbox)) if is_folder else [inbox]
    synthetic = {folder: _is_marked(folder.absolute()) for folder in {p.parent for p in paths}}
    stamps = [_stamp(path) for path in paths]
    _let_settle(stamps)
    return [
        InboxFile(
            # A name that is not Unicode could be neither printed nor stored.
            os.fsencode(path.relative_to(inbox).as_posix() if is_folder else path.name).decode(
                errors="replace"
            ),
            path,
            synthetic[path.parent],
            stamp,
        )
        for path, stamp in zip(paths, stamps, strict=True)
        if path.name != SYNTHETIC_MARKER
    ]


def _is_marked(folder: Path) -> bool:
    return any((each / SYNTHETIC_MARKER).exists() for each in (folder, *folder.parents))


def _walk(folder: Path, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    """Follows links but not loops, and stays out of homes: their raw stores hold refused files."""
    real = folder.resolve()
    if real in above:
        return
    if not os.access(folder, os.R_OK | os.X_OK) and folder.exists():
        # It is reported as something that cannot be opened.
        yield folder
        return
    if (folder / "state.json").exists() and (folder / "raw").is_dir():
        yield from _walk(folder / "inbox", above | {real})
        return
    for path in folder.iterdir():
        if is_litter(path.name):
            continue
        if path.is_dir():
            yield from _walk(path, above | {real})
        elif path.is_file() or not path.exists():
            yield path
