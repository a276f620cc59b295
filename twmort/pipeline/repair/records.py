"""Mending the state, the manifests, the lists of contents and the journal."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

from twmort.pipeline.repair.findings import FROM_A_BACKUP, Workshop
from twmort.warehouse.contents import CONTENTS
from twmort.warehouse.disk import unseal
from twmort.warehouse.home import Home, State, exclusive
from twmort.warehouse.journal import JOURNAL_TABLES, is_well_formed, past_runs, run_ids
from twmort.warehouse.manifest import (
    MANIFEST,
    load_manifest,
    parse_manifest,
    readable_manifests,
    release_folder,
)
from twmort.warehouse.releases import is_kept
from twmort.warehouse.spares import DamagedFile, keep_spare, read_if_there, read_spare, spare_of


def mend_state(shop: Workshop) -> None:
    home = shop.home
    with exclusive(home.writer_lock):
        own, spare = map(home.stored_state, (home.state_file, home.spare_state))
        try:
            state = home.state()
        except DamagedFile:
            state = _state_from_history(home)
        if own != state:
            origin = "its spare" if spare == state else "the manifests and the journal"
            shop.mended(home.state_file, f"restored from {origin}")
        elif spare != state and home.spare_state.exists():
            shop.mended(home.spare_state, "copied again")
        if not own == spare == state:
            home.scratch.mkdir(exist_ok=True)
            home.save(state)


def _state_from_history(home: Home) -> State:
    """The latest release is current, unless the journal has a rollback after the run that made it.

    A file that any release had, and the current one lacks, can only have left by a rollback.
    """
    latest = max(home.release_ids(), default=0)
    manifests = readable_manifests(home, home.release_ids())
    made_by = manifests[latest].run_id if latest in manifests else ""
    moves = (run for run in past_runs(home) if run.status in ("published", "rolled_back"))
    last = next(moves, None)
    back = (
        last.release_id if last and last.status == "rolled_back" and last.run_id > made_by else None
    )
    current = back or latest
    files = {name: {entry.sha256 for entry in each.ledger} for name, each in manifests.items()}
    left = set().union(*files.values()) - files[current] if current in files else set()
    return State(
        current=current or None, latest=latest, rolled_back=bool(back), set_aside=sorted(left)
    )


def mend_releases(shop: Workshop) -> None:
    home, state = shop.home, shop.home.state()
    made_by = {run.release_id: run.run_id for run in past_runs(home) if run.status == "published"}

    def is_ours(number: int, data: bytes | None) -> bool:
        """A restored copy of the home may since have given that number to another release."""
        found = parse_manifest(data, number)
        return found is not None and (
            found.run_id == made_by.get(number, found.run_id) or found.run_id in run_ids(home)
        )

    for number in range(1, state.latest + 1):
        file = release_folder(home, number) / MANIFEST
        if not _mend(shop, file, partial(is_ours, number)):
            way_on = ", or else twmort rollback ID" if number == state.current else ""
            shop.lost(file, FROM_A_BACKUP + way_on)
            continue
        manifest = shop.manifests[number] = load_manifest(home, number)
        contents, saved = file.with_name(CONTENTS), shop.from_backup(file)
        is_same = saved is not None and saved == read_if_there(file)
        # Retention would not have removed one that is so recent.
        is_recent = number >= state.latest - 1 and is_same and bool(shop.from_backup(contents))
        is_due = is_kept(home, number) or number == state.current or is_recent
        if (
            manifest.format_version > 1
            and is_due
            and not _mend(shop, contents, unseal, use_backup=is_same)
        ):
            shop.lost(contents, FROM_A_BACKUP)


def mend_journal(shop: Workshop) -> None:
    """Nothing is computed from the journal, so a file that is past mending is only put out of the way."""
    for run_id in run_ids(shop.home):
        files = [shop.home.runs / run_id / name for name in JOURNAL_TABLES.values()]
        for file in (file for file in files if file.exists() or spare_of(file).exists()):
            if not _mend(shop, file, partial(is_well_formed, file), spare=_has_ended(files[0])):
                for each in filter(Path.exists, (file, spare_of(file))):
                    shop.mended(
                        each, f"{shop.set_aside(each)}; that part of the run's record is lost"
                    )


def _has_ended(record: Path) -> bool:
    """The next run has yet to report one that died, and will then write its record once more."""
    data = read_spare(record) or read_if_there(record)
    return not (data and is_well_formed(record, data) and json.loads(data)["status"] == "running")


def _mend(
    shop: Workshop,
    file: Path,
    is_valid: Callable[[bytes | None], object],
    spare: bool = True,
    use_backup: bool = True,
) -> bool:
    """Make a record and its spare agree. False if no copy is left."""
    own, copy = read_if_there(file), read_spare(file)
    if copy is not None and is_valid(copy):
        if own != copy:
            shop.write(file, copy)
            shop.mended(file, "restored from its spare")
        return True
    if not is_valid(own):
        saved = shop.from_backup(file) if use_backup else None
        if saved is None or not is_valid(saved):
            return False
        shop.write(file, saved)
        shop.mended(file, "taken from the backup")
    if spare:
        if spare_of(file).exists():
            shop.mended(spare_of(file), "copied again")
        keep_spare(file, shop.home.scratch)
    return True
