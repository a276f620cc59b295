"""From computed partitions to the current release."""

from dataclasses import replace

from duckdb import DuckDBPyConnection

from twmort import __version__
from twmort.errors import Held
from twmort.history.headlines import Move, headlines, headlines_of, moved
from twmort.pipeline.admission import NOTHING_PUBLISHED, Admitted
from twmort.pipeline.intake import Delivery
from twmort.pipeline.plan import Plan, Scope
from twmort.pipeline.run import Run, refusal
from twmort.resources import code_fingerprint
from twmort.validation.audit import audit
from twmort.warehouse import candidate, releases
from twmort.warehouse.database import connect
from twmort.warehouse.home import FORMAT_VERSION
from twmort.warehouse.journal import now
from twmort.warehouse.ledger import Entry
from twmort.warehouse.manifest import HELD, Manifest, Partition
from twmort.warehouse.retention import prune

_MOVES_SHOWN = 8
_MOVES_KEPT = 50
_HOW_TO_ACCEPT = (
    "The last release stays. twmort diff held shows the changes; repeat with --accept to publish."
)


def is_up_to_date(run: Run, new_files: list[Entry], scope: Scope) -> bool:
    """Whether the last release already is what this run would make."""
    last = run.previous
    if new_files or last is None:
        return not new_files
    return (
        _same_recipe(run, last)
        and not any(scope.covers(*key) for key in last.pending)
        and not any(scope.asks_for(*key) for key in last.unasked)
    )


def changes_nothing_else(run: Run) -> bool:
    """Whether only this run's own files could change a published figure."""
    last = run.previous
    return last is None or (_same_recipe(run, last) and not last.has_stale_years)


def _same_recipe(run: Run, last: Manifest) -> bool:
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


def publish(run: Run, admitted: Admitted, plan: Plan, accept: bool = False) -> None:
    """Build the candidate aside, audit what is new in it, and swap it in unless it is held."""
    manifest = _manifest(run, admitted, plan)
    folders = {p: plan.store.folder_of(p) for p in manifest.partitions}
    changed: dict[str, set[int]] = {}
    for partition, folder in folders.items():
        if partition.release_id == manifest.release_id:
            for table in plan.store.about(folder).files:
                changed.setdefault(table, set()).add(partition.year)

    aside = run.home.scratch / run.record.run_id
    aside.mkdir()
    with connect(aside / releases.DATABASE) as database:
        candidate.load_figures(database, plan.core, list(folders.values()))
        results = audit(database, changed)
        run.checks += results
        if any(check.stops for check in results):
            raise refusal(results, NOTHING_PUBLISHED)
        moves = _moves(run, database)
        run.record.changes = [str(move) for move in moves[:_MOVES_KEPT]]
        manifest.table_rows = candidate.count_rows(database)
        run.save()
        candidate.load_history(database, run.home, manifest)
        # Closing would also do this, but would keep quiet about a full disk.
        database.execute("checkpoint")
    if not accept and (reasons := _reasons_to_hold(run, admitted, moves)):
        releases.shelve(run.home, HELD, manifest, aside)
        raise Held("\n".join([*reasons, _HOW_TO_ACCEPT]))
    releases.publish(run.home, run.state, manifest, aside)
    run.record.status = "published"
    prune(
        run.home,
        manifest,
        run.settings.retention.releases,
        (job.folder for job in plan.jobs.values()),
    )


def _moves(run: Run, database: DuckDBPyConnection) -> list[Move]:
    if run.previous is None:
        return []
    before = headlines_of(releases.release_database(run.home, run.previous.release_id))
    return moved(before, headlines(database), run.settings.revisions)


def _reasons_to_hold(run: Run, admitted: Admitted, moves: list[Move]) -> list[str]:
    last = run.previous
    # After a rollback, only new files may change figures unasked.
    if last and run.state.rolled_back and not (admitted.new_files and changes_nothing_else(run)):
        return [
            f"The release is held: a rollback restored release {last.release_id}, and this run would "
            "recompute it under other code or settings, or beyond its limits."
        ]
    large = [f"  {move}" for move in moves if move.excess > 1]
    more = [f"  and {len(large) - _MOVES_SHOWN} more"] if len(large) > _MOVES_SHOWN else []
    return (
        [
            "The release is held, as it moves headline figures past their thresholds:",
            *large[:_MOVES_SHOWN],
            *more,
        ]
        if large
        else []
    )


def _manifest(run: Run, admitted: Admitted, plan: Plan) -> Manifest:
    """Partitions outside the run's scope stay as the last release had them, marked if stale."""
    release_id = run.state.latest + 1
    before = {(p.product, p.year): p for p in run.previous.partitions} if run.previous else {}
    partitions, pending, skipped = [], [], list(plan.skipped)
    for key, job in plan.jobs.items():
        old = before.get(key)
        if old and old.fingerprint == job.fingerprint:
            partitions.append(replace(old, stale=False))
        elif key in plan.to_publish:
            partitions.append(
                Partition(*key, job.fingerprint, release_id, plan.store.about(job.folder).rows)
            )
        else:
            pending.append(key)
            partitions += [replace(old, stale=True)] if old else []
    for partition in partitions:
        skipped += plan.store.about(plan.store.folder_of(partition)).skipped
    run.record.partitions_reused = max(len(partitions) - run.record.partitions_computed, 0)
    return Manifest(
        release_id=release_id,
        parent_id=run.state.current,
        command=run.record.command,
        run_id=run.record.run_id,
        published_at=now(),
        format_version=FORMAT_VERSION,
        code_version=__version__,
        code_fingerprint=code_fingerprint(),
        settings=run.settings.for_results(),
        synthetic=any(entry.synthetic for entry in admitted.ledger),
        ledger=admitted.ledger,
        in_use=admitted.in_use,
        partitions=partitions,
        pending=pending,
        unasked=plan.unasked,
        skipped=skipped,
        sources=admitted.periods,
        warnings=admitted.warnings,
    )
