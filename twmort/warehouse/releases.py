"""Publishing a release. Every function here needs the home's lock.

A release is a folder with its database and manifest. It counts once state.json names it, and only
then is a copy swapped in as warehouse.duckdb. A crash between the two is mended by the next writer.
"""

import hashlib
import shutil
from pathlib import Path

from twmort.errors import TwmortError, UsageError
from twmort.warehouse.disk import flush, remove
from twmort.warehouse.home import Home, State
from twmort.warehouse.manifest import Manifest, load_manifest, release_folder

DATABASE = "warehouse.duckdb"


def release_database(home: Home, release_id: int | str) -> Path:
    return release_folder(home, release_id) / DATABASE


def kept_database(home: Home, release_id: int | str) -> Path:
    """The release's database, unless retention has removed it."""
    if not release_database(home, release_id).exists():
        raise UsageError(
            f"the database of release {release_id} is no longer kept; see the retention setting"
        )
    return release_database(home, release_id)


def shelve(home: Home, name: int | str, manifest: Manifest, folder: Path) -> None:
    """Move the closed, audited database in `folder` among the releases."""
    manifest.database_sha256 = _checksum(folder / DATABASE)
    manifest.save(folder)
    flush(folder)
    home.releases.mkdir(exist_ok=True)
    # What is there was held, or left by a run that died before it could publish.
    remove(release_folder(home, name))
    folder.replace(release_folder(home, name))


def publish(home: Home, state: State, manifest: Manifest, folder: Path) -> None:
    shelve(home, manifest.release_id, manifest, folder)
    state.latest, state.rolled_back = manifest.release_id, False
    state.set_aside = sorted(set(state.set_aside) - {entry.sha256 for entry in manifest.ledger})
    make_current(home, state, manifest.release_id)


def make_current(home: Home, state: State, release_id: int) -> None:
    """A copy, not a link, so that an analyst who writes to the warehouse harms no release."""
    copy = home.scratch / DATABASE
    shutil.copyfile(release_database(home, release_id), copy)
    if _checksum(copy) != load_manifest(home, release_id).database_sha256:
        raise TwmortError(
            f"{release_database(home, release_id)} is damaged; restore it from a backup, or roll back to another"
        )
    flush(copy)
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
