"""What a release was made from and what it holds."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from twmort.warehouse.disk import read_json, write_json
from twmort.warehouse.home import Home
from twmort.warehouse.ledger import Entry


@dataclass(frozen=True)
class Partition:
    """One product's rows for one year. `release_id` is the first release that held it."""

    product: str
    year: int
    fingerprint: str
    release_id: int
    rows: int
    stale: bool = False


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
    first and last period and its latest delivery.
    """

    release_id: int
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
    table_rows: dict[str, int] = field(default_factory=dict)

    def save(self, folder: Path) -> None:
        write_json(folder / "manifest.json", asdict(self))


def release_folder(home: Home, release_id: int) -> Path:
    return home.releases / str(release_id)


def load_manifest(home: Home, release_id: int) -> Manifest:
    stored = read_json(release_folder(home, release_id) / "manifest.json")
    return Manifest(
        **stored
        | {
            "ledger": [Entry(**entry) for entry in stored["ledger"]],
            "partitions": [Partition(**partition) for partition in stored["partitions"]],
            "pending": [tuple(pair) for pair in stored["pending"]],
            "skipped": [Skip(**skip) for skip in stored["skipped"]],
        }
    )


def current_manifest(home: Home) -> Manifest | None:
    current = home.state().current
    return None if current is None else load_manifest(home, current)
