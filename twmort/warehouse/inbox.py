"""Finding the files in an inbox."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from twmort.errors import UsageError
from twmort.sources.archives import is_litter

# A folder that holds this file, and all below it, has synthetic data.
SYNTHETIC_MARKER = "SYNTHETIC.txt"


@dataclass(frozen=True)
class InboxFile:
    name: str
    path: Path
    synthetic: bool


def list_files(inbox: Path) -> list[InboxFile]:
    """A folder's files at any depth, named by their path within it; or a single file."""
    if not inbox.exists():
        raise UsageError(f"{inbox} does not exist")
    paths = sorted(_walk(inbox)) if inbox.is_dir() else [inbox]
    folders = {folder for path in paths for folder in path.absolute().parents}
    marked = {folder for folder in folders if (folder / SYNTHETIC_MARKER).exists()}
    return [
        InboxFile(
            # A name that is not Unicode could be neither printed nor stored.
            os.fsencode(path.relative_to(inbox).as_posix() if inbox.is_dir() else path.name).decode(
                errors="replace"
            ),
            path,
            not marked.isdisjoint(path.absolute().parents),
        )
        for path in paths
        if path.name != SYNTHETIC_MARKER
    ]


def _walk(folder: Path, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    """Follows links but not loops, and stays out of homes: their raw stores hold refused files."""
    real = folder.resolve()
    if real in above:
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
