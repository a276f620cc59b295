"""Freeing the space that old releases take. Raw files, manifests and the journal always stay."""

from collections.abc import Iterable
from pathlib import Path

from twmort.warehouse.disk import remove
from twmort.warehouse.home import Home
from twmort.warehouse.manifest import HELD, Manifest, load_manifest
from twmort.warehouse.partitions import PartitionStore
from twmort.warehouse.releases import release_database


def prune(home: Home, current: Manifest, keep: int, planned: Iterable[Path]) -> None:
    """Keep the latest databases, the one that a rollback would restore, their partitions and their reports.

    `planned` partitions stay too: an interrupted backfill has yet to publish them.
    """
    kept = {*range(current.release_id, max(current.release_id - keep, 0), -1), current.parent_id}
    # A stale figure is explained from the release that computed it.
    kept |= {
        p.release_id
        for each in kept
        if each
        for p in load_manifest(home, each).partitions
        if p.stale
    }
    store, needed = PartitionStore(home.partitions, home.scratch), set(planned)
    for release_id in range(1, current.release_id + 1):
        if release_id not in kept:
            remove(release_database(home, release_id))
            _remove_reports(home, release_id)
        elif release_database(home, release_id).exists():
            needed.update(map(store.folder_of, load_manifest(home, release_id).partitions))
    _remove_reports(home, HELD)
    for folder in set(home.partitions.glob("*/*")) - needed:
        # Moved first, so that a crash leaves no half of a partition under its fingerprint.
        remove(folder.replace(home.scratch / f"{folder.parent.name}-{folder.name}"))


def _remove_reports(home: Home, name: int | str) -> None:
    for page in (home.report(name), *home.reports.glob(home.report(name, "*").name)):
        remove(page)
