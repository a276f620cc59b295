"""Freeing the space that old releases take. Raw files, manifests and the journal always stay."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from twmort.progress import log
from twmort.warehouse.contents import CONTENTS, load_contents
from twmort.warehouse.disk import remove
from twmort.warehouse.home import Home
from twmort.warehouse.manifest import DRAFT, HELD, Manifest, readable_manifests, release_folder
from twmort.warehouse.partitions import PartitionStore
from twmort.warehouse.releases import STAMP, database_file, is_kept
from twmort.warehouse.spares import spare_of


def prune(
    home: Home, store: PartitionStore, current: Manifest, keep: int, planned: Iterable[Path]
) -> None:
    """Keep the latest releases, the one that a rollback would restore, their partitions and their reports.

    `planned` partitions stay too: an interrupted backfill has yet to publish them.
    """
    kept = {*range(current.release_id, max(current.release_id - keep, 0), -1), current.parent_id}
    manifests = readable_manifests(home, filter(None, kept))
    # A stale figure is explained from the release that computed it.
    kept |= {p.release_id for m in manifests.values() for p in m.partitions if p.stale}
    needed = set(planned)
    for release_id in range(1, current.release_id + 1):
        folder = release_folder(home, release_id)
        if release_id not in kept:
            contents_file = folder / CONTENTS
            for file in (database_file(home, release_id), folder / STAMP, spare_of(contents_file)):
                remove(file)
            remove(contents_file)
            _remove_reports(home, release_id)
        elif is_kept(home, release_id):
            manifest = manifests.get(release_id) or readable_manifests(home, [release_id]).get(
                release_id
            )
            contents = load_contents(folder)
            if manifest and (contents or manifest.format_version == 1):
                needed.update(map(store.folder_of, manifest.partitions))
            else:
                log.warning("Warning: %s is damaged, so no partition is removed", folder)
                needed.update(home.partitions.glob("*/*"))
            pieces = {store.root / piece.folder for piece in contents.pieces} if contents else set()
            needed |= pieces
            database = database_file(home, release_id)
            is_spare = contents and release_id != current.release_id and database.exists()
            if is_spare and all(map(store.holds, pieces)):
                # On Windows, a reader may have it open. The next release tries again.
                with suppress(PermissionError):
                    remove(database)
    _remove_reports(home, HELD)
    drop_draft(home)
    for folder in set(home.partitions.glob("*/*")) - needed:
        # Moved first, so that a crash leaves no half of a partition under its fingerprint.
        remove(folder.replace(home.scratch / f"{folder.parent.name}-{folder.name}"))


def drop_draft(home: Home) -> None:
    remove(release_folder(home, DRAFT))
    _remove_reports(home, DRAFT)


def _remove_reports(home: Home, name: int | str) -> None:
    for page in (home.report(name), *home.reports.glob(home.report(name, "*").name)):
        remove(page)
