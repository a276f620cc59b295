"""Whether the current release already is what a run would make."""

from twmort.pipeline.intake import Delivery
from twmort.pipeline.run import Run
from twmort.pipeline.scope import Scope
from twmort.resources import code_fingerprint
from twmort.warehouse.contents import load_contents
from twmort.warehouse.ledger import Entry
from twmort.warehouse.manifest import Manifest, release_folder


def is_up_to_date(run: Run, new_files: list[Entry], scope: Scope) -> bool:
    """Whether the last release already is what this run would make."""
    last = run.previous
    if new_files or last is None:
        return not new_files
    return (
        same_recipe(run, last)
        and not any(scope.covers(*key) for key in last.pending)
        and not any(scope.asks_for(*key) for key in last.unasked)
        and _is_whole(run, last)
    )


def _is_whole(run: Run, release: Manifest) -> bool:
    """Whether its database could be built from the stored partitions."""
    contents = load_contents(release_folder(run.home, release.release_id))
    if contents is None:
        return False
    folders = [run.store.root / piece.folder for piece in contents.pieces]
    return not run.store.lacking([*folders, *map(run.store.folder_of, release.partitions)])


def changes_nothing_else(run: Run) -> bool:
    """Whether only this run's own files could change a published figure."""
    last = run.previous
    return last is None or (same_recipe(run, last) and not last.has_stale_years)


def same_recipe(run: Run, last: Manifest) -> bool:
    return (
        last.code_fingerprint == code_fingerprint() and last.settings == run.settings.for_results()
    )


def remember_inbox(run: Run, delivery: Delivery) -> None:
    """Note what each name in the inbox holds, except for files that were refused."""
    refused = {check.sha256 for check in run.checks if check.stops}
    before = run.state.seen.get(delivery.inbox, {})
    seen = before | {
        name: sha256 for name, sha256 in delivery.seen.items() if sha256 not in refused
    }
    if seen != before:
        run.state.seen[delivery.inbox] = seen
        run.home.save(run.state)
