"""Putting back the partitions and the databases of the releases that are kept."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from twmort.errors import TwmortError
from twmort.pipeline.plan import Plan
from twmort.pipeline.repair.findings import FROM_A_BACKUP, Workshop
from twmort.pipeline.scope import Scope
from twmort.pipeline.verify import compute_partitions
from twmort.settings import Settings
from twmort.warehouse import releases
from twmort.warehouse.contents import Contents, load_contents
from twmort.warehouse.core_builder import build_core
from twmort.warehouse.disk import remove
from twmort.warehouse.ledger import files_in_force
from twmort.warehouse.manifest import (
    DRAFT,
    HELD,
    Manifest,
    Partition,
    load_manifest,
    release_folder,
)
from twmort.warehouse.partitions import About, Packed, PartitionStore, relative
from twmort.warehouse.readings import Readings
from twmort.warehouse.spares import DamagedFile
from twmort.warehouse.yearly import YearlyStaging

_OTHER_ROWS = "today's code computes other rows than the release has"


def mend_partitions(shop: Workshop) -> None:
    """Rows are computed aside, and put back only if they are the very rows that were published."""
    home = shop.home
    store = PartitionStore(home.partitions, home.scratch)
    aside = PartitionStore(home.partitions, home.scratch, overflow=home.scratch / "partitions")
    damaged = store.lacking(home.partitions.glob("*/*"))
    needed: set[Path] = set()
    failures: dict[Path, str] = {}
    plan_of = cache(partial(_plan, shop, aside))
    for number, manifest in reversed(shop.manifests.items()):
        if releases.is_kept(home, number):
            needed.update(map(store.folder_of, manifest.partitions))
        contents = load_contents(release_folder(home, number))
        for folder, is_right in _expected(store, manifest, contents).items() if contents else ():
            needed.add(folder)
            if store.holds(folder) and is_right(store.about(folder)):
                continue
            try:
                source, found, how = _find(shop, aside, plan_of, manifest, folder, is_right)
            except TwmortError as error:
                failures[folder] = str(error)
                continue
            about = source.about(found)
            store.put(folder, Packed(about, {t: source.parquet(found, t) for t in about.files}))
            shop.mended(folder, how)
            failures.pop(folder, None)
    for folder, why in failures.items():
        shop.lost(folder, f"{why}; {FROM_A_BACKUP}")
    for folder in sorted(damaged - needed) if len(shop.manifests) == home.state().latest else ():
        remove(folder)
        shop.mended(folder, "removed, as no release has it")
    remove(home.scratch / "partitions")


def _expected(
    store: PartitionStore, manifest: Manifest, contents: Contents
) -> dict[Path, Callable[[About], bool]]:
    """Each folder of a release, and the test of what it should hold."""

    def has_rows(table: str, digest: str, about: About) -> bool:
        return table in about.files and about.files[table].digest == digest

    def is_partition(partition: Partition, about: About) -> bool:
        return about.checksum == partition.checksum

    tests: dict[Path, Callable[[About], bool]] = {
        store.root / piece.folder: partial(has_rows, piece.table, piece.digest)
        for piece in contents.pieces
    }
    return tests | {store.folder_of(p): partial(is_partition, p) for p in manifest.partitions}


def _find(
    shop: Workshop,
    aside: PartitionStore,
    plan_of: Callable[[int], Plan],
    manifest: Manifest,
    folder: Path,
    is_right: Callable[[About], bool],
) -> tuple[PartitionStore, Path, str]:
    """A store and a folder with the right rows, and the words for where they came from."""
    if shop.backup:
        saved = PartitionStore(shop.backup / shop.home.partitions.name, shop.home.scratch)
        found = saved.root / relative(folder)
        if saved.holds(found) and is_right(saved.about(found)):
            return saved, found, "taken from the backup"
    name, year = folder.parent.name, int(folder.name.partition("-")[0])
    partition = next((p for p in manifest.partitions if (p.product, p.year) == (name, year)), None)
    # A stale partition was made from the inputs of an earlier release.
    plan = plan_of(partition.release_id if partition and partition.stale else manifest.release_id)
    if partition:
        made = [each for _, each in compute_partitions(plan, [(name, year)])]
    else:
        made = list(plan.published_core.folders(name).values())
    for found in made:
        if is_right(aside.about(found)):
            return aside, found, "computed again"
    raise TwmortError(_OTHER_ROWS)


def _plan(shop: Workshop, store: PartitionStore, release_id: int) -> Plan:
    manifest = load_manifest(shop.home, release_id)
    try:
        settings = Settings.model_validate(manifest.settings)
    except ValueError as error:
        raise TwmortError(f"today's code refuses the settings of release {release_id}") from error
    sources = Readings(shop.home, settings, write=False).sources(files_in_force(manifest.ledger))
    core = build_core(YearlyStaging(sources, settings), store)
    return Plan(core, settings, Scope(), manifest.partitions, doubts=manifest.doubts)


def mend_databases(shop: Workshop) -> None:
    home, state = shop.home, shop.home.state()
    for number in shop.manifests:
        file = releases.database_file(home, number)
        is_due = number == state.current or file.exists()
        if is_due and not releases.is_sound(home, number, file):
            try:
                shop.mended(file, _mend_database(shop, number, number == state.current))
            except TwmortError as error:
                shop.lost(file, f"it cannot be built again without {_cause(error)}")
    current = state.current
    if current in shop.manifests and current and not releases.is_installed(home, current):
        if releases.is_sound(home, current, releases.database_file(home, current)):
            releases.make_current(home, state, current)
            shop.mended(home.warehouse, f"copied again from release {current}")
        else:
            shop.lost(
                home.warehouse, "do not use it until the rest is mended, or a run has published"
            )
    for name in (HELD, DRAFT):
        folder = release_folder(home, name)
        if folder.exists() and not releases.is_sound(
            home, name, releases.database_file(home, name)
        ):
            remove(folder)
            shop.mended(folder, "removed; repeat the run that made it")


def _mend_database(shop: Workshop, number: int, is_current: bool) -> str:
    home, file = shop.home, releases.database_file(shop.home, number)
    saved = shop.backup and shop.backup / file.relative_to(home.root)
    if saved and releases.is_sound(home, number, saved):
        saved.replace(file)
        return "taken from the backup"
    # Built even if it is not to stay, to show that the release can do without the damaged one.
    releases.rebuild_database(home, number)
    if is_current or shop.manifests[number].format_version == 1:
        return "built again"
    remove(file)
    return "removed, as the release is read from its partitions"


def _cause(error: TwmortError) -> str:
    is_old = isinstance(error, DamagedFile) and error.path.name == releases.DATABASE
    return f"partitions with checksums; {FROM_A_BACKUP}" if is_old else "the files named above"
