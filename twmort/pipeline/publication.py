"""From computed partitions to the current release."""

from dataclasses import replace

from twmort import __version__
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
from twmort.warehouse.manifest import Manifest, Partition
from twmort.warehouse.partitions import about


def is_up_to_date(run: Run, new_files: list[Entry], scope: Scope) -> bool:
    """Whether the last release already is what this run would make."""
    last = run.previous
    return not new_files and (
        last is None
        or (
            last.code_fingerprint == code_fingerprint()
            and last.settings == run.settings.for_results()
            and not any(scope.covers(*key) for key in last.pending)
        )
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


def publish(run: Run, admitted: Admitted, plan: Plan) -> Manifest:
    """Build the candidate aside, audit what is new in it, and swap it in."""
    manifest = _manifest(run, admitted, plan)
    folders = {p: plan.store.folder(p.product, p.year, p.fingerprint) for p in manifest.partitions}
    changed: dict[str, set[int]] = {}
    for partition, folder in folders.items():
        if partition.release_id == manifest.release_id:
            for table in about(folder)[1]:
                changed.setdefault(table, set()).add(partition.year)

    aside = run.home.scratch / run.record.run_id
    aside.mkdir()
    with connect(aside / releases.DATABASE) as database:
        candidate.load_figures(database, plan.core, list(folders.values()))
        results = audit(database, changed)
        run.checks += results
        if any(check.stops for check in results):
            raise refusal(results, NOTHING_PUBLISHED)
        manifest.table_rows = candidate.count_rows(database)
        run.save()
        candidate.load_history(database, run.home, manifest)
        # Closing would also do this, but would keep quiet about a full disk.
        database.execute("checkpoint")
    releases.publish(run.home, run.state, manifest, aside)
    run.record.status = "published"
    return manifest


def _manifest(run: Run, admitted: Admitted, plan: Plan) -> Manifest:
    """Partitions outside the run's scope stay as the last release had them, marked if stale."""
    release_id = run.state.latest + 1
    before = {(p.product, p.year): p for p in run.previous.partitions} if run.previous else {}
    partitions, pending, skipped = [], [], list(plan.skipped)
    for key, job in plan.jobs.items():
        old = before.get(key)
        if old and old.fingerprint == job.fingerprint:
            partitions.append(replace(old, stale=False))
        elif key in plan.wanted:
            partitions.append(Partition(*key, job.fingerprint, release_id, about(job.folder)[0]))
        else:
            pending.append(key)
            partitions += [replace(old, stale=True)] if old else []
    for partition in partitions:
        skipped += about(
            plan.store.folder(partition.product, partition.year, partition.fingerprint)
        )[2]
    run.record.partitions_reused = len(partitions) - run.record.partitions_computed
    return Manifest(
        release_id=release_id,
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
        skipped=skipped,
        sources=admitted.periods,
        warnings=admitted.warnings,
    )
