"""Publishing a release, and opening one. What writes needs the home's lock.

A release is a folder with its manifest and contents, and while it is current or held, its database.
It counts once state.json names it, and only then is a copy swapped in as warehouse.duckdb. A crash
between the two is mended by the next writer.
"""

import hashlib
import shutil
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from duckdb import DuckDBPyConnection

from twmort.errors import TwmortError, UsageError
from twmort.warehouse.contents import CONTENTS, load_contents
from twmort.warehouse.database import connect
from twmort.warehouse.disk import flush, remove, replacing
from twmort.warehouse.home import Home, State
from twmort.warehouse.manifest import Manifest, load_manifest, release_folder

DATABASE = "warehouse.duckdb"


def database_file(home: Home, release_id: int | str) -> Path:
    return release_folder(home, release_id) / DATABASE


def is_kept(home: Home, release_id: int | str) -> bool:
    """Whether its figures can still be had."""
    return any((release_folder(home, release_id) / name).exists() for name in (DATABASE, CONTENTS))


def must_be_kept(home: Home, release_id: int | str) -> None:
    if not is_kept(home, release_id):
        raise UsageError(
            f"the database of release {release_id} is no longer kept; see the retention setting"
        )


@contextmanager
def release_database(home: Home, release_id: int | str) -> Iterator[Path]:
    """Its own database, or else a temporary one that reads its partitions."""
    must_be_kept(home, release_id)
    if database_file(home, release_id).exists():
        yield database_file(home, release_id)
        return
    with tempfile.TemporaryDirectory(prefix="twmort-release-") as folder:
        _build(home, release_id, Path(folder) / DATABASE, linked=True)
        yield Path(folder) / DATABASE


@contextmanager
def reading(home: Home, release_id: int | str) -> Iterator[DuckDBPyConnection]:
    with release_database(home, release_id) as path, connect(path, read_only=True) as database:
        yield database


def _build(home: Home, release_id: int | str, path: Path, linked: bool = False) -> None:
    # These bring in Polars, which a look at the current release does without.
    from twmort.warehouse import candidate
    from twmort.warehouse.partitions import Damaged, PartitionStore

    folder, way_out = release_folder(home, release_id), "restore it from a backup"
    if (contents := load_contents(folder)) is None:
        damaged = folder / (CONTENTS if (folder / CONTENTS).exists() else DATABASE)
        raise TwmortError(f"{damaged} is damaged; {way_out}, or roll back to another")
    with connect(path) as database:
        try:
            fill = candidate.link_figures if linked else candidate.load_figures
            fill(database, PartitionStore(home.partitions, home.scratch), contents)
        except Damaged as error:
            raise TwmortError(
                f"release {release_id} needs {error.folder}, which is missing or damaged; {way_out}"
            ) from None
        candidate.load_history(database, home, load_manifest(home, release_id))
        database.execute("checkpoint")


def copy_database(home: Home, release_id: int | str, copy: Path) -> bool:
    """False, and no copy, if the release has no database or a damaged one."""
    if database_file(home, release_id).exists():
        shutil.copyfile(database_file(home, release_id), copy)
        if _checksum(copy) == load_manifest(home, release_id).database_sha256:
            return True
    remove(copy)
    return False


def shelve(
    home: Home, name: int | str, manifest: Manifest, folder: Path, copy: Path | None = None
) -> None:
    """Move the closed, audited database in `folder` among the releases, and leave a `copy` of it."""
    database = folder / DATABASE
    with ThreadPoolExecutor(1) as thread:
        checksum = thread.submit(_checksum, database)
        flush(database)
        if copy:
            shutil.copyfile(database, copy)
            flush(copy)
        manifest.database_sha256 = checksum.result()
    manifest.save(folder)
    release_folder(home, name).parent.mkdir(exist_ok=True)
    # What is there was held, or left by a run that died before it could publish.
    remove(release_folder(home, name))
    folder.replace(release_folder(home, name))


def publish(home: Home, state: State, manifest: Manifest, folder: Path) -> None:
    copy = home.scratch / DATABASE
    shelve(home, manifest.release_id, manifest, folder, copy)
    state.latest, state.rolled_back = manifest.release_id, False
    state.set_aside = sorted(set(state.set_aside) - {entry.sha256 for entry in manifest.ledger})
    _swap_in(home, state, manifest.release_id, copy)


def make_current(home: Home, state: State, release_id: int) -> None:
    """If its database is gone or damaged, that is built again from its partitions."""
    copy = home.scratch / DATABASE
    if not copy_database(home, release_id, copy):
        _build(home, release_id, copy)
        manifest = load_manifest(home, release_id)
        manifest.database_sha256 = _checksum(copy)
        with replacing(database_file(home, release_id), home.scratch) as aside:
            shutil.copyfile(copy, aside)
        manifest.save(release_folder(home, release_id))
    flush(copy)
    _swap_in(home, state, release_id, copy)


def _swap_in(home: Home, state: State, release_id: int, copy: Path) -> None:
    """A copy, not a link, so that an analyst who writes to the warehouse harms no release."""
    state.current, state.installed = release_id, _signature(copy)
    home.save(state)
    # An analyst's write-ahead log would be replayed into the new file and ruin it.
    remove(home.warehouse.with_name(f"{DATABASE}.wal"))
    try:
        copy.replace(home.warehouse)
    except PermissionError as error:
        raise TwmortError(
            f"release {release_id} is ready, but {home.warehouse} cannot be replaced while another "
            "program holds it open; close that and run again"
        ) from error


def mend(home: Home, state: State) -> None:
    """Swap the current release in again if warehouse.duckdb is not the copy that was made of it."""
    if state.current is not None and _signature(home.warehouse) != state.installed:
        make_current(home, state, state.current)


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _signature(path: Path) -> list[int] | None:
    return [path.stat().st_size, path.stat().st_mtime_ns] if path.exists() else None
