"""A second copy of each record that is written once: manifests, lists of contents and the journal.

A record is `FOLDER/NAME/FILE` in the home, and its spare is the same under `spares/`, compressed.
A spare carries its own name and checksum, so where the two differ, a readable spare is right.
"""

import gzip
import zlib
from functools import cache
from pathlib import Path

from twmort.errors import TwmortError
from twmort.progress import log
from twmort.warehouse.disk import replacing

SPARES = "spares"
_NAME_IN_GZIP_AT = 10


class DamagedFile(TwmortError):
    def __init__(self, path: Path) -> None:
        super().__init__(_in_words(path))
        self.path = path


def _in_words(path: Path) -> str:
    return f"{path} is {'damaged' if path.exists() else 'missing'}; run twmort repair"


@cache
def warn_of(path: Path) -> None:
    """Name, once, a damaged file that the command can do without."""
    log.warning("Warning: %s", _in_words(path))


def spare_of(record: Path) -> Path:
    root = record.parents[2]
    return root / SPARES / f"{record.relative_to(root)}.gz"


def keep_spare(record: Path, scratch: Path) -> None:
    with (
        replacing(spare_of(record), scratch) as aside,
        aside.open("wb") as file,
        gzip.GzipFile(_label(record), "wb", 6, file, mtime=0) as packed,
    ):
        packed.write(record.read_bytes())


def read_spare(record: Path) -> bytes | None:
    """None if it is missing, damaged, or another record's. A draft's records have none."""
    if record.parents[1].name not in ("releases", "runs"):
        return None
    try:
        data = spare_of(record).read_bytes()
        is_own = data.startswith(f"{_label(record)}\0".encode(), _NAME_IN_GZIP_AT)
        return gzip.decompress(data) if is_own else None
    except (OSError, EOFError, zlib.error):
        return None


def read_record(record: Path) -> bytes | None:
    """What was written there, as far as the spare or the record itself can tell."""
    # In this order, as a writer makes the spare last and removes it first.
    spare, own = read_spare(record), read_if_there(record)
    if spare is None:
        return own
    if own != spare:
        warn_of(record)
    return spare


def read_if_there(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None


def named_in(folder: Path) -> list[str]:
    """The sorted names in `releases/` or `runs/`, with those that only the spares still have."""
    both = (folder, folder.parent / SPARES / folder.name)
    return sorted({path.name for each in both if each.is_dir() for path in each.iterdir()})


def _label(record: Path) -> str:
    return f"{record.parent.name}-{record.name}"
