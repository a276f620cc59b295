"""Rebuilding a release from its raw files, and comparing."""

import filecmp
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from twmort.errors import TwmortError, UsageError
from twmort.history.comparison import compare
from twmort.pipeline.plan import Key, Plan
from twmort.pipeline.scope import Scope
from twmort.pipeline.workers import local_workers
from twmort.products import products
from twmort.progress import log, step, track
from twmort.resources import code_fingerprint
from twmort.settings import Settings
from twmort.warehouse.candidate import contents_of, load_figures
from twmort.warehouse.core import store_core
from twmort.warehouse.database import connect
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.home import Home
from twmort.warehouse.ledger import files_in_force
from twmort.warehouse.manifest import DRAFT, Manifest, find_release, load_manifest
from twmort.warehouse.partitions import PartitionStore
from twmort.warehouse.raw import read_raw
from twmort.warehouse.releases import database_file, must_be_kept, release_database
from twmort.warehouse.spares import DamagedFile
from twmort.warehouse.staging import Staging


@dataclass
class Verdict:
    release_id: int | str
    same_code: bool
    faults: list[str] = field(default_factory=list)


def verify(home: Home, name: str | None = None) -> Verdict:
    """Uses no cache and no stored partition, and writes only to a temporary folder."""
    release_id = find_release(home, name)
    if release_id == DRAFT:
        raise UsageError("a draft cannot be verified, as its new files are not kept in raw/")
    manifest = load_manifest(home, release_id)
    must_be_kept(home, release_id)
    verdict = Verdict(release_id, manifest.code_fingerprint == code_fingerprint())
    try:
        with tempfile.TemporaryDirectory(prefix="twmort-verify-") as folder:
            rebuilt = Path(folder) / "rebuilt.duckdb"
            _rebuild(home, manifest, rebuilt)
            log.info("Comparing")
            # Only now, as a run may meanwhile have published, and dropped this one's database.
            with release_database(home, release_id) as stored:
                own = database_file(home, release_id)
                place = own if stored == own else home.partitions
                if stored != own and own.exists():
                    verdict.faults.append(str(DamagedFile(own)))
                verdict.faults += _faults(rebuilt, stored, place, manifest)
                if release_id == home.state().current and not _same_bytes(stored, home.warehouse):
                    verdict.faults += _faults(rebuilt, home.warehouse, home.warehouse, manifest)
    except TwmortError as error:
        verdict.faults.append(str(error))
    return verdict


def _faults(rebuilt: Path, copy: Path, place: Path, manifest: Manifest) -> list[str]:
    """A table that was declared after the release was made is no fault of the release."""
    try:
        changes = compare(rebuilt, copy)
        return [f"{place}: {change}" for change in changes if change.table in manifest.table_rows]
    except duckdb.Error as error:
        return [f"{place} cannot be read: {error}"]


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
        folders += compute_partitions(_plan(home, load_manifest(home, origin), store), stale)
    plan = _plan(home, manifest, store)
    folders += compute_partitions(
        plan, [(p.product, p.year) for p in manifest.partitions if not p.stale]
    )
    with connect(path) as database:
        load_figures(database, store, contents_of(plan.published_core, folders))


def _plan(home: Home, manifest: Manifest, store: PartitionStore) -> Plan:
    log.info("Reading the raw files of release %s", manifest.release_id)
    files, settings = files_in_force(manifest.ledger), Settings.model_validate(manifest.settings)
    readings = [read_raw(home, entry, settings) for entry in track(files, "files")]
    core = store_core(Staging(Sources(files, readings), settings).core(), store)
    return Plan(core, settings, Scope(), manifest.partitions, doubts=manifest.doubts)


def compute_partitions(plan: Plan, keys: list[Key]) -> list[tuple[int, Path]]:
    """The year and folder of each."""
    keys = [key for key in keys if key in plan.jobs]
    plan.wanted = plan.with_upstream(keys)
    with local_workers(plan, None) as workers, step("Computing", len(plan.wanted)) as work:
        for product in products():
            for _ in workers.compute(plan, plan.to_compute(product)):
                work.advance()
    return [(key[1], plan.folder(key)) for key in keys]
