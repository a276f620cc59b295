"""Listing releases, and making an earlier one current again."""

from typing import Any

from twmort.errors import UsageError
from twmort.warehouse.home import Home
from twmort.warehouse.ledger import files_in_force
from twmort.warehouse.manifest import (
    HELD,
    find_release,
    load_manifest,
    readable_manifests,
    release_folder,
)
from twmort.warehouse.releases import is_kept, make_current, must_be_kept


def list_releases(home: Home) -> list[dict[str, Any]]:
    """Every release, oldest first, and the held one if there is one."""
    state = home.state()
    names: list[int | str] = [
        *range(1, state.latest + 1),
        *([HELD] if release_folder(home, HELD).exists() else []),
    ]
    listed = []
    for name, manifest in readable_manifests(home, names).items():
        listed.append(
            {
                "release_id": name,
                "parent_id": manifest.parent_id,
                "published_at": manifest.published_at,
                "command": manifest.command,
                "files": len(manifest.in_use),
                "partitions_changed": sum(
                    p.release_id == manifest.release_id for p in manifest.partitions
                ),
                "code_version": manifest.code_version,
                "synthetic": manifest.synthetic,
                "current": name == state.current,
                "kept": is_kept(home, name),
            }
        )
    return listed


def find_published(home: Home, name: str | None) -> int:
    if isinstance(found := find_release(home, name), str):
        raise UsageError("a draft is published by twmort run, and a held one with --accept")
    return found


def roll_back(home: Home, name: str | None) -> tuple[int, list[str], list[str]]:
    """Call with the lock held. Returns the restored release, the files set aside, and those un-withdrawn.

    Later runs leave the files that are set aside out, even though they lie in the inbox.
    """
    current = find_release(home, None)
    target = load_manifest(home, current).parent_id if name is None else find_published(home, name)
    if target is None:
        raise UsageError(f"release {current} is the first, so there is none to go back to")
    if target == current:
        raise UsageError(f"release {target} is already current")
    must_be_kept(home, target)
    left = [entry for m in readable_manifests(home, [current]).values() for entry in m.ledger]
    state, restored = home.state(), {entry.sha256 for entry in load_manifest(home, target).ledger}
    leaving = {entry.sha256: entry.name for entry in left if entry.sha256 not in restored}
    state.rolled_back, state.set_aside = True, sorted({*state.set_aside, *leaving} - restored)
    make_current(home, state, target)
    withdrawn = {entry.sha256 for entry in left} - {entry.sha256 for entry in files_in_force(left)}
    back = [
        entry.name
        for entry in files_in_force(load_manifest(home, target).ledger)
        if entry.sha256 in withdrawn
    ]
    return target, list(leaving.values()), back
