"""The folder that holds all state, its format version and its lock."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from twmort.errors import UsageError
from twmort.warehouse.disk import checksum, read_json, remove, write_json
from twmort.warehouse.spares import SPARES, DamagedFile, named_in, warn_of

FORMAT_VERSION = 2
DEFAULT_HOME = "twmort-home"
# Enough for the record of a failed run, its checks and the metrics.
_RESERVE_BYTES = 512 * 1024


@dataclass
class State:
    """Which release is current. It is stored twice, and the copy with the higher `serial` is newer.

    `seen` holds, for each inbox, the checksum that each of its files had when it was last taken in.
    """

    format: int = FORMAT_VERSION
    current: int | None = None
    latest: int = 0
    seen: dict[str, dict[str, str]] = field(default_factory=dict)
    # The current release was restored by a rollback; and the files that rollbacks have taken out.
    rolled_back: bool = False
    set_aside: list[str] = field(default_factory=list)
    serial: int = 0


class Home:
    """`root`, else $TWMORT_HOME, else ./twmort-home. Nothing is created until something is written."""

    def __init__(self, root: str | Path | None = None) -> None:
        self.root = (
            Path(root or os.environ.get("TWMORT_HOME") or DEFAULT_HOME).expanduser().resolve()
        )
        if self.root.exists() and not self.root.is_dir():
            raise UsageError(f"the home {self.root} is not a folder")
        self.warehouse = self.root / "warehouse.duckdb"
        self.settings_file = self.root / "twmort.toml"
        self.inbox = self.root / "inbox"
        self.reports = self.root / "reports"
        self.report_index = self.reports / "index.html"
        self.raw = self.root / "raw"
        self.readings = self.root / "readings"
        self.cache = self.root / "cache"
        self.partitions = self.root / "partitions"
        self.releases = self.root / "releases"
        self.runs = self.root / "runs"
        self.prefect = self.root / "prefect"
        self.metrics = self.root / "metrics.prom"
        self.scratch = self.root / "scratch"
        self.spares = self.root / SPARES
        self.state_file = self.root / "state.json"
        self.spare_state = self.spares / "state.json"
        self.writer_lock = self.root / "writer.lock"
        self._reserve = self.root / "reserve"

    def report(self, release_id: int | str, *kind: str) -> Path:
        """A release's report, or with a county or a language, another page made from it."""
        return self.reports / ("-".join(["release", str(release_id), *kind]) + ".html")

    def release_ids(self) -> list[int]:
        """Each release that has left a trace."""
        return sorted(int(n) for n in named_in(self.releases) if n.isascii() and n.isdigit())

    def state(self) -> State:
        """The newer sound copy. A release that neither knows of came after both, and is current."""
        # In this order, as a writer saves the spare last.
        spare, own = self.stored_state(self.spare_state), self.stored_state(self.state_file)
        state, latest = own or State(), max(self.release_ids(), default=0)
        if spare and (own is None or spare.serial > own.serial):
            warn_of(self.state_file)
            state = spare
        elif own is None and (latest or self.state_file.exists()):
            raise DamagedFile(self.state_file)
        if latest > state.latest:
            return replace(state, current=latest, latest=latest, rolled_back=False)
        return state

    def stored_state(self, file: Path) -> State | None:
        """None if that copy is missing or damaged. Earlier versions wrote no checksum."""
        try:
            stored = dict(read_json(file))
            if "checksum" in stored and stored.pop("checksum") != _checksum(stored):
                return None
            if stored["format"] > FORMAT_VERSION:
                raise UsageError(
                    f"the home {self.root} has format {stored['format']}, and this version of "
                    f"twmort reads up to {FORMAT_VERSION}; upgrade twmort"
                )
            stored.pop("installed", None)
            return State(**stored)
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return None

    def save(self, state: State) -> None:
        state.format, state.serial = FORMAT_VERSION, state.serial + 1
        stored = asdict(state)
        for file in (self.state_file, self.spare_state):
            write_json(file, stored | {"checksum": _checksum(stored)}, self.scratch)

    def upgrade(self) -> None:
        """Call with the lock held. Brings both copies of the state up to date, and to today's format.

        Format 2 reads all of format 1, so that only keeps older code out.
        """
        state = self.state()
        if any(self.stored_state(file) != state for file in (self.state_file, self.spare_state)):
            self.save(state)

    @contextmanager
    def locked(self, wait: bool = True) -> Iterator[None]:
        """Be the only writer. The system frees the lock if the process dies."""
        self.state()
        with exclusive(self.writer_lock, wait):
            remove(self.scratch)
            for folder in (self.scratch, self.inbox, self.reports):
                folder.mkdir(exist_ok=True)
            self.readings.mkdir(0o700, exist_ok=True)
            for folder in filter(Path.exists, (self.raw, self.readings)):
                _make_private(folder)
            if not (self.state_file.exists() or self.spare_state.exists()):
                self.save(State())
            yield

    def reserve_room(self) -> None:
        """Take some of the disk, so that a run which fills the rest can still say so."""
        with suppress(OSError):
            if not self._reserve.exists() or self._reserve.stat().st_size < _RESERVE_BYTES:
                # Random, as a file system may compress zeros to nothing.
                self._reserve.write_bytes(os.urandom(_RESERVE_BYTES))

    def make_room(self) -> None:
        """Call with the lock held. Gives up the reserve, and any work in progress."""
        for path in (self._reserve, *self.scratch.glob("*")):
            with suppress(OSError):
                remove(path)

    def bytes_used(self) -> int:
        """By all its files. One that a run removes meanwhile, or that is private, is left out."""
        total = 0
        for folder, _, names in os.walk(self.root):
            for name in names:
                with suppress(OSError):
                    total += os.lstat(f"{folder}/{name}").st_size
        return total


def _checksum(stored: dict[str, Any]) -> str:
    return checksum(json.dumps(stored).encode())


def _make_private(folder: Path) -> None:
    """For its owner only. The folder itself comes last, so that a crash leaves it to do again."""
    if os.name == "posix" and folder.stat().st_mode & 0o077:
        for path in (*folder.rglob("*"), folder):
            path.chmod(0o700 if path.is_dir() else 0o600)


@contextmanager
def exclusive(path: Path, wait: bool = True) -> Iterator[None]:
    """Hold a file lock, saying so if that means waiting. Without `wait`, raise TimeoutError instead."""
    from filelock import FileLock, Timeout

    from twmort.progress import log

    path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path, thread_local=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        if not wait:
            raise
        log.warning("Waiting for another run in %s to finish", path.parent)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()
