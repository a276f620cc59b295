"""Publishing a release, and opening one. What writes needs the home's lock.

A release is a folder with its manifest and contents, and while it is current or held, its database.
It counts once the folder has its number, which is never given again. Only then is a copy swapped in as
warehouse.duckdb. A crash between the two is mended by the next writer.
"""

import shutil
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from twmort.errors import TwmortError, UsageError
from twmort.warehouse.contents import CONTENTS, load_contents
from twmort.warehouse.database import connect
from twmort.warehouse.disk import (
    checksum,
    file_checksum,
    flush,
    read_sealed,
    remove,
    replacing,
    write_sealed,
)
from twmort.warehouse.home import Home, State
from twmort.warehouse.manifest import (
    MANIFEST,
    Manifest,
    load_manifest,
    parse_manifest,
    release_folder,
)
from twmort.warehouse.spares import (
    DamagedFile,
    keep_spare,
    read_if_there,
    read_record,
    spare_of,
    warn_of,
)

DATABASE = "warehouse.duckdb"
# The checksum of the database as it was last built, which the manifest is never rewritten for.
STAMP = "database.json"


def database_file(home: Home, release_id: int | str) -> Path:
    return release_folder(home, release_id) / DATABASE


def is_kept(home: Home, release_id: int | str) -> bool:
    """Whether its figures can still be had."""
    contents = release_folder(home, release_id) / CONTENTS
    return any(map(Path.exists, (database_file(home, release_id), contents, spare_of(contents))))


def must_be_kept(home: Home, release_id: int | str) -> None:
    if not is_kept(home, release_id):
        raise UsageError(
            f"the database of release {release_id} is no longer kept; see the retention setting"
        )


@contextmanager
def release_database(home: Home, release_id: int | str) -> Iterator[Path]:
    """Its own database, or else a temporary one that reads its partitions.

    A file with the size and time that it was built with is taken on trust, as DuckDB checks each
    block that it reads.
    """
    must_be_kept(home, release_id)
    own = database_file(home, release_id)
    if own.exists():
        stamp = _stamp(home, release_id)
        if (stamp and stamp["signature"] == _signature(own)) or is_sound(home, release_id, own):
            try:
                yield own
            except (duckdb.OperationalError, duckdb.InternalError) as error:
                if is_sound(home, release_id, own):
                    raise
                raise DamagedFile(own) from error
            return
        warn_of(own)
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

    folder = release_folder(home, release_id)
    if (contents := load_contents(folder)) is None:
        is_old = load_manifest(home, release_id).format_version == 1
        raise DamagedFile(folder / (DATABASE if is_old else CONTENTS))
    with connect(path) as database:
        try:
            fill = candidate.link_figures if linked else candidate.load_figures
            fill(database, PartitionStore(home.partitions, home.scratch), contents)
        except Damaged as error:
            raise TwmortError(
                f"release {release_id} needs {error.folder}, which is missing or damaged; "
                "run twmort repair"
            ) from None
        candidate.load_history(database, home, load_manifest(home, release_id))
        database.execute("checkpoint")


def is_sound(home: Home, release_id: int | str, file: Path) -> bool:
    """Whether the file is, to the byte, a database that was built for the release."""
    if (found := file_checksum(file)) is None:
        return False
    if stamp := _stamp(home, release_id):
        return bool(found == stamp["sha256"])
    # A candidate's files are replaced by the next one's, so only its stamp shows that they match.
    if isinstance(release_id, str) and (release_folder(home, release_id) / STAMP).exists():
        return False
    with suppress(DamagedFile):
        return found == load_manifest(home, release_id).database_sha256
    return False


def _stamp(home: Home, release_id: int | str) -> dict[str, Any] | None:
    folder = release_folder(home, release_id)
    stamp = read_sealed(folder / STAMP)
    return stamp if stamp and stamp["records"] == _records_checksum(folder) else None


def _write_stamp(home: Home, folder: Path, sha256: str) -> None:
    stamp = {"sha256": sha256, "signature": _signature(folder / DATABASE)}
    write_sealed(folder / STAMP, stamp | {"records": _records_checksum(folder)}, home.scratch)


def _records_checksum(folder: Path) -> str:
    return checksum(b"".join(read_record(folder / name) or b"" for name in (MANIFEST, CONTENTS)))


def copy_database(home: Home, release_id: int | str, copy: Path) -> bool:
    """False, and no copy, if the release has no database or a damaged one."""
    if (own := database_file(home, release_id)).exists():
        shutil.copyfile(own, copy)
        if is_sound(home, release_id, copy):
            return True
        warn_of(own)
    remove(copy)
    return False


def shelve(
    home: Home, name: int | str, manifest: Manifest, folder: Path, copy: Path | None = None
) -> None:
    """Move the closed, audited database in `folder` among the releases, and leave a `copy` of it."""
    database = folder / DATABASE
    with ThreadPoolExecutor(1) as thread:
        sha256 = thread.submit(file_checksum, database)
        flush(database)
        if copy:
            shutil.copyfile(database, copy)
            flush(copy)
        manifest.database_sha256 = sha256.result() or ""
    manifest.save(folder)
    _write_stamp(home, folder, manifest.database_sha256)
    release_folder(home, name).parent.mkdir(exist_ok=True)
    if isinstance(name, str):
        remove(release_folder(home, name))
    elif name in home.release_ids():
        raise TwmortError(f"release {name} exists already, and is never overwritten; run again")
    folder.replace(release_folder(home, name))


def keep_spares(home: Home) -> None:
    """Of the releases that have none: a new one, and those that an earlier version made."""
    for release_id in home.release_ids():
        manifest, contents = (release_folder(home, release_id) / n for n in (MANIFEST, CONTENTS))
        if not spare_of(manifest).exists() and parse_manifest(read_if_there(manifest), release_id):
            if read_sealed(contents):
                keep_spare(contents, home.scratch)
            keep_spare(manifest, home.scratch)


def publish(home: Home, state: State, manifest: Manifest, folder: Path) -> None:
    copy = home.scratch / DATABASE
    shelve(home, manifest.release_id, manifest, folder, copy)
    keep_spares(home)
    state.latest, state.rolled_back = manifest.release_id, False
    state.set_aside = sorted(set(state.set_aside) - {entry.sha256 for entry in manifest.ledger})
    _swap_in(home, state, manifest.release_id, copy)


def rebuild_database(home: Home, release_id: int) -> None:
    """From the published copy if that is the release's, and else from its partitions."""
    with replacing(database_file(home, release_id), home.scratch) as aside:
        if is_sound(home, release_id, home.warehouse):
            shutil.copyfile(home.warehouse, aside)
        else:
            _build(home, release_id, aside)
        sha256 = file_checksum(aside) or ""
    _write_stamp(home, release_folder(home, release_id), sha256)


def make_current(home: Home, state: State, release_id: int) -> None:
    copy = home.scratch / DATABASE
    if not copy_database(home, release_id, copy):
        rebuild_database(home, release_id)
        shutil.copyfile(database_file(home, release_id), copy)
    flush(copy)
    _swap_in(home, state, release_id, copy)


def _swap_in(home: Home, state: State, release_id: int, copy: Path) -> None:
    """A copy, not a link, so that an analyst who writes to the warehouse harms no release."""
    state.current = release_id
    home.save(state)
    # An analyst's write-ahead log would be replayed into the new file and ruin it.
    remove(_log_of(home.warehouse))
    try:
        copy.replace(home.warehouse)
    except PermissionError as error:
        raise TwmortError(
            f"release {release_id} is ready, but {home.warehouse} cannot be replaced while another "
            "program holds it open; close that and run again"
        ) from error


def is_installed(home: Home, release_id: int) -> bool:
    """Whether warehouse.duckdb is the release's database, and nobody has written to it."""
    return is_sound(home, release_id, home.warehouse) and not _log_of(home.warehouse).exists()


def mend(home: Home, state: State) -> None:
    """Swap the current release in again if warehouse.duckdb is not the copy that was made of it."""
    if state.current is not None and not is_installed(home, state.current):
        make_current(home, state, state.current)


def _log_of(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


def _signature(path: Path) -> list[int] | None:
    return [path.stat().st_size, path.stat().st_mtime_ns] if path.exists() else None
