"""From computed partitions to the current release."""

from dataclasses import replace
from pathlib import Path

from twmort import __version__
from twmort.errors import Held
from twmort.history.headlines import Move, headlines, headlines_of, moved
from twmort.history.provisional import national_rows
from twmort.monitoring.signals import newest_month
from twmort.pipeline.admission import NOTHING_PUBLISHED, Admitted
from twmort.pipeline.assembly import audit_changes, nearest_release, start_from
from twmort.pipeline.currency import changes_nothing_else, same_recipe
from twmort.pipeline.plan import Plan
from twmort.pipeline.run import Run, refusal
from twmort.pipeline.scope import Scope
from twmort.progress import log, spans
from twmort.resources import code_fingerprint
from twmort.warehouse import candidate, releases
from twmort.warehouse.contents import Contents, load_contents
from twmort.warehouse.database import connect
from twmort.warehouse.format_1 import adopt
from twmort.warehouse.home import FORMAT_VERSION
from twmort.warehouse.journal import now
from twmort.warehouse.manifest import DRAFT, HELD, STUDY, Manifest, Partition, release_folder
from twmort.warehouse.notes import Notes
from twmort.warehouse.retention import prune

_LINES_SHOWN = 8
_MOVES_KEPT = 50
_HOW_TO_ACCEPT = (
    "The last release stays. twmort diff held shows the changes; repeat with --accept to publish."
)


def make_plan(run: Run, admitted: Admitted, scope: Scope) -> Plan:
    """Published partitions that are damaged are computed again, even outside the scope."""
    published = run.previous.partitions if run.previous else []
    checked = published
    if run.previous and run.previous.format_version == 1:
        # Those within the scope are computed again in any case.
        checked = [] if run.dry else [p for p in published if not scope.covers(p.product, p.year)]
        adopt(run.home, run.store, run.previous, checked)
    lacking = run.store.lacking(map(run.store.folder_of, checked))
    damaged = {(p.product, p.year) for p in checked if run.store.folder_of(p) in lacking}
    for product in sorted({product for product, _ in damaged}):
        years = spans([year for name, year in damaged if name == product and year != STUDY])
        log.warning("Warning: the stored rows of %s are damaged", f"{product} {years}".strip())
    notes = Notes(run.home.cache / "digests.json")
    core = admitted.core(run.store)
    return Plan(core, run.settings, scope, published, damaged, notes, admitted.doubts)


def publish(run: Run, admitted: Admitted, plan: Plan, accept: bool = False) -> None:
    """Build the candidate aside, audit what is new in it, and swap it in unless it is held."""
    manifest = _manifest(run, admitted, plan)
    plan.notes.save(run.home.scratch)
    contents = _contents(run, plan, manifest)
    if _only_mended(run, manifest, contents):
        releases.mend(run.home, run.state)
        return

    aside = run.home.scratch / run.record.run_id
    aside.mkdir()
    moves = _build(run, manifest, contents, aside)
    if not accept and (reasons := _reasons_to_hold(run, admitted, moves)):
        releases.shelve(run.home, HELD, manifest, aside)
        raise Held("\n".join([*reasons, _HOW_TO_ACCEPT]))
    releases.publish(run.home, run.state, manifest, aside)
    run.record.status = "published"
    planned = [*plan.core.all_folders, *map(plan.folder, filter(plan.is_stored, plan.jobs))]
    prune(run.home, run.store, manifest, run.settings.retention.releases, planned)


def keep_as_draft(run: Run, admitted: Admitted, plan: Plan, aside: Path) -> list[str]:
    """Build and audit the candidate in `aside`. Returns the reasons for which it would be held."""
    manifest = _manifest(run, admitted, plan)
    moves = _build(run, manifest, _contents(run, plan, manifest), aside)
    releases.shelve(run.home, DRAFT, manifest, aside)
    return _reasons_to_hold(run, admitted, moves)


def _contents(run: Run, plan: Plan, manifest: Manifest) -> Contents:
    folders = [(p.year, run.store.folder_of(p)) for p in manifest.partitions]
    contents = candidate.contents_of(plan.published_core, folders)
    manifest.table_rows = contents.table_rows()
    return contents


def _only_mended(run: Run, manifest: Manifest, contents: Contents) -> bool:
    """Whether the run has just put back partitions that the current release had lost."""
    last = run.previous
    stored = last and load_contents(release_folder(run.home, last.release_id))
    return bool(
        last
        and stored
        and same_recipe(run, last)
        and (last.ledger, last.partitions) == (manifest.ledger, manifest.partitions)
        and (last.pending, last.unasked) == (manifest.pending, manifest.unasked)
        and stored.pieces == contents.pieces
    )


def _build(run: Run, manifest: Manifest, contents: Contents, aside: Path) -> list[Move]:
    """Leave the audited database and its contents in `aside`. Returns the headline figures' moves."""
    path = aside / releases.DATABASE
    name, base = nearest_release(run, contents) or (HELD, None)
    copied = base if base and start_from(run, name, base, contents, path) else None
    with connect(path) as database:
        candidate.load_figures(database, run.store, contents, copied)
        results = audit_changes(database, run.store, manifest, contents, base)
        run.checks += results
        manifest.warnings = [*manifest.warnings, *(c.brief() for c in results if not c.passed)]
        if any(check.stops for check in results):
            raise refusal(
                [*(check for check in run.checks if check.holds), *results], NOTHING_PUBLISHED
            )
        contents.headlines = headlines(database)
        manifest.provisional, manifest.watch = national_rows(database), newest_month(database)
        before = headlines_of(run.home, run.previous.release_id) if run.previous else []
        moves = moved(before, contents.headlines, run.settings.revisions)
        run.record.changes = [str(move) for move in moves[:_MOVES_KEPT]]
        run.save()
        candidate.load_history(database, run.journal, manifest)
        # Closing would also do this, but would keep quiet about a full disk.
        database.execute("checkpoint")
    contents.fresh_bytes = copied.fresh_bytes if copied else path.stat().st_size
    contents.save(aside)
    return moves


def _reasons_to_hold(run: Run, admitted: Admitted, moves: list[Move]) -> list[str]:
    last = run.previous
    # After a rollback, only new files may change figures unasked.
    if last and run.state.rolled_back and not (admitted.new_files and changes_nothing_else(run)):
        return [
            f"The release is held: a rollback restored release {last.release_id}, and this run would "
            "recompute it under other code or settings, or beyond its limits."
        ]
    unbelievable = [f"{row['message']} [{c.rule}]" for c in admitted.held_for for row in c.rows]
    before = last.settings.get("tipd", {}).get("min_cell_size", 0) if last else 0
    lowered = run.settings.tipd.min_cell_size < before
    return [
        *_listed("it shows smaller TIPD cells", [f"tipd.min_cell_size was {before}"] * lowered),
        *_listed("some counts are far beyond belief", unbelievable),
        *_listed(
            "it moves headline figures past their thresholds",
            [str(move) for move in moves if move.excess > 1],
        ),
    ]


def _listed(reason: str, lines: list[str]) -> list[str]:
    more = [f"and {len(lines) - _LINES_SHOWN} more"] if len(lines) > _LINES_SHOWN else []
    shown = [f"  {line}" for line in (*lines[:_LINES_SHOWN], *more)]
    return [f"The release is held, as {reason}:", *shown] if lines else []


def _manifest(run: Run, admitted: Admitted, plan: Plan) -> Manifest:
    """Partitions outside the run's scope stay as the last release had them, marked if stale."""
    release_id = run.state.latest + 1
    before = {(p.product, p.year): p for p in run.previous.partitions} if run.previous else {}
    partitions, pending, skipped = [], [], list(plan.skipped)
    for key in plan.jobs:
        old, mark = before.get(key), plan.fingerprint(key)
        is_same = old is not None and old.fingerprint == mark
        if mark and (is_same or key in plan.to_publish):
            about = run.store.about(plan.folder(key))
            first_in = old.release_id if old and is_same else release_id
            partitions.append(Partition(*key, mark, first_in, about.rows, False, about.checksum))
        else:
            pending.append(key)
            if old:
                about = run.store.about(run.store.folder_of(old))
                partitions.append(replace(old, stale=True, checksum=about.checksum))
    for partition in partitions:
        skipped += run.store.about(run.store.folder_of(partition)).skipped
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
        doubts=admitted.doubts,
    )
