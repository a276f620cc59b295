"""What a release was made from and what it holds."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from twmort.errors import UsageError
from twmort.warehouse.disk import write_json
from twmort.warehouse.doubts import Doubt
from twmort.warehouse.home import Home
from twmort.warehouse.ledger import Entry
from twmort.warehouse.spares import DamagedFile, read_record, warn_of

MANIFEST = "manifest.json"
# The name of a release that waits to be accepted.
HELD = "held"
# The name of what a run would make. It is no release, and lies apart from them.
DRAFT = "draft"
# The year under which a study's one partition is filed.
STUDY = 0


@dataclass(frozen=True)
class Partition:
    """One product's rows for one year. `release_id` is the first release that held it.

    `fingerprint` is of what it was made from, and `checksum` of what it holds.
    """

    product: str
    year: int
    fingerprint: str
    release_id: int
    rows: int
    stale: bool = False
    checksum: str = ""


@dataclass(frozen=True)
class Skip:
    """A whole product, a year of it or one area of that year, left out for a reason."""

    product: str
    year: int | None
    area_code: str | None
    reason: str


@dataclass
class Manifest:
    """`pending` lists the (product, year) pairs that a limited run left uncomputed or stale.

    `in_use` has the checksums of the files that still contribute rows. `sources` has each source's
    first and last period and its latest delivery. `unasked` has the forecast base years that
    no run has asked for. `doubts` are those that mark its figures. `provisional` has the nation's
    rows of that table, and `watch` the newest month of mart.mortality_watch.
    """

    release_id: int
    parent_id: int | None
    command: str
    run_id: str
    published_at: str
    format_version: int
    code_version: str
    code_fingerprint: str
    settings: dict[str, Any]
    synthetic: bool
    ledger: list[Entry]
    in_use: list[str]
    partitions: list[Partition]
    pending: list[tuple[str, int]]
    skipped: list[Skip]
    sources: list[dict[str, Any]]
    warnings: list[dict[str, Any]]
    unasked: list[tuple[str, int]] = field(default_factory=list)
    table_rows: dict[str, int] = field(default_factory=dict)
    database_sha256: str = ""
    doubts: list[Doubt] = field(default_factory=list)
    provisional: list[dict[str, Any]] = field(default_factory=list)
    watch: list[dict[str, Any]] = field(default_factory=list)

    @property
    def awaiting_a_run(self) -> list[tuple[str, int]]:
        return [(product, year) for product, year in self.pending if year != STUDY]

    @property
    def has_stale_years(self) -> bool:
        return any(partition.stale and partition.year != STUDY for partition in self.partitions)

    def save(self, folder: Path) -> None:
        write_json(folder / MANIFEST, asdict(self))


def release_folder(home: Home, release_id: int | str) -> Path:
    return home.root / DRAFT if release_id == DRAFT else home.releases / str(release_id)


def load_manifest(home: Home, release_id: int | str) -> Manifest:
    """From its spare, if it is damaged."""
    file = release_folder(home, release_id) / MANIFEST
    manifest = parse_manifest(read_record(file), release_id)
    if manifest is None:
        raise DamagedFile(file)
    return manifest


def readable_manifests(home: Home, names: Iterable[int | str]) -> dict[int | str, Manifest]:
    """The others are named in a warning."""
    found = {}
    for name in names:
        try:
            found[name] = load_manifest(home, name)
        except DamagedFile as error:
            warn_of(error.path)
    return found


def parse_manifest(data: bytes | None, release_id: int | str) -> Manifest | None:
    """None unless it is a manifest of that release."""
    try:
        manifest = _from_json(json.loads(data or b""))
    except (ValueError, KeyError, TypeError):
        return None
    return manifest if isinstance(release_id, str) or manifest.release_id == release_id else None


def _from_json(stored: Any) -> Manifest:
    return Manifest(
        **stored
        | {
            "ledger": [Entry(**entry) for entry in stored["ledger"]],
            "partitions": [Partition(**partition) for partition in stored["partitions"]],
            "pending": [tuple(pair) for pair in stored["pending"]],
            "unasked": [tuple(pair) for pair in stored.get("unasked", [])],
            "doubts": [Doubt(**doubt) for doubt in stored.get("doubts", [])],
            "skipped": [Skip(**skip) for skip in stored["skipped"]],
        }
    )


def current_manifest(home: Home) -> Manifest | None:
    current = home.state().current
    return None if current is None else load_manifest(home, current)


def find_release(home: Home, name: int | str | None) -> int | str:
    """A release's number, HELD or DRAFT. By default the current one."""
    state = home.state()
    if name == HELD and release_folder(home, HELD).exists():
        return HELD
    if name == DRAFT:
        if not release_folder(home, DRAFT).exists():
            raise UsageError("there is no draft; twmort run --draft makes one")
        return DRAFT
    if state.current is None:
        raise UsageError(
            f"{home.root} has no release yet; make one with twmort run, or name another --home"
        )
    if name is None:
        return state.current
    if not (str(name).isascii() and str(name).isdigit() and 1 <= int(name) <= state.latest):
        raise UsageError(f"there is no release {name}; twmort releases lists them")
    return int(name)
