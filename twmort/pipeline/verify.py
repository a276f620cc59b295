"""Rebuilding a release from its raw files, and comparing."""

import filecmp
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from twmort.errors import TwmortError
from twmort.history.comparison import compare
from twmort.pipeline.plan import Plan, Scope, compute
from twmort.progress import log, track
from twmort.resources import code_fingerprint
from twmort.settings import Settings
from twmort.warehouse.candidate import load_figures
from twmort.warehouse.database import connect
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.home import Home
from twmort.warehouse.ledger import files_in_force
from twmort.warehouse.manifest import Manifest, find_release, load_manifest
from twmort.warehouse.partitions import PartitionStore
from twmort.warehouse.raw import read_raw
from twmort.warehouse.releases import kept_database
from twmort.warehouse.staging import Staging


@dataclass
class Verdict:
    release_id: int | str
    same_code: bool
    faults: list[str] = field(default_factory=list)


def verify(home: Home, name: str | None = None) -> Verdict:
    """Uses no cache and no stored partition, and writes only to a temporary folder."""
    release_id = find_release(home, name)
    manifest, stored = load_manifest(home, release_id), kept_database(home, release_id)
    verdict = Verdict(release_id, manifest.code_fingerprint == code_fingerprint())
    with tempfile.TemporaryDirectory(prefix="twmort-verify-") as folder:
        rebuilt = Path(folder) / "rebuilt.duckdb"
        try:
            _rebuild(home, manifest, rebuilt)
        except TwmortError as error:
            verdict.faults.append(str(error))
            return verdict
        log.info("Comparing")
        copies = [stored]
        if release_id == home.state().current and not _same_bytes(stored, home.warehouse):
            copies.append(home.warehouse)
        for copy in copies:
            try:
                verdict.faults += [f"{copy}: {change}" for change in compare(rebuilt, copy)]
            except duckdb.Error as error:
                verdict.faults.append(f"{copy} cannot be read: {error}")
    return verdict


def _same_bytes(first: Path, second: Path) -> bool:
    return (
        second.exists()
        and filecmp.cmp(first, second, shallow=False)
        and not Path(f"{second}.wal").exists()
    )


def _rebuild(home: Home, manifest: Manifest, path: Path) -> None:
    """A stale partition is rebuilt from the inputs of the release that computed it."""
    store = PartitionStore(path.parent / "partitions", path.parent)
    folders = []
    for origin in sorted({p.release_id for p in manifest.partitions if p.stale}):
        stale = [
            (p.product, p.year) for p in manifest.partitions if p.stale and p.release_id == origin
        ]
        folders += _compute(_plan(home, load_manifest(home, origin), store), stale)
    plan = _plan(home, manifest, store)
    folders += _compute(plan, [(p.product, p.year) for p in manifest.partitions if not p.stale])
    with connect(path) as database:
        load_figures(database, plan.core, folders)


def _plan(home: Home, manifest: Manifest, store: PartitionStore) -> Plan:
    log.info("Reading the raw files of release %s", manifest.release_id)
    files, settings = files_in_force(manifest.ledger), Settings.model_validate(manifest.settings)
    readings = [read_raw(home, entry, settings) for entry in track(files, "files")]
    staging = Staging(Sources(files, readings), settings)
    return Plan(staging.core(), settings, store, Scope(), manifest.partitions)


def _compute(plan: Plan, keys: list[tuple[str, int]]) -> list[Path]:
    log.info("Computing")
    keys = [key for key in keys if key in plan.jobs]
    needed = plan.with_upstream(keys)
    for job in track([job for key, job in plan.jobs.items() if key in needed], "partitions"):
        if not job.folder.exists():
            plan.save(job, compute(job.product, plan.inputs(job)))
    return [plan.jobs[key].folder for key in keys]
