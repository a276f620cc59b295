"""The folder that holds all state, its format version and its lock."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from twmort.errors import TwmortError, UsageError
from twmort.warehouse.disk import read_json, remove, write_json

FORMAT_VERSION = 2
DEFAULT_HOME = "twmort-home"


@dataclass
class State:
    """Which release is current. Writing this is the moment at which a release counts as published.

    `installed` is the size and time of warehouse.duckdb when it was swapped in. `seen` holds, for
    each inbox, the checksum that each of its files had when it was last taken in.
    """

    format: int = FORMAT_VERSION
    current: int | None = None
    latest: int = 0
    installed: list[int] | None = None
    seen: dict[str, dict[str, str]] = field(default_factory=dict)
    # The current release was restored by a rollback; and the files that rollbacks have taken out.
    rolled_back: bool = False
    set_aside: list[str] = field(default_factory=list)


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
        self._state_file = self.root / "state.json"

    def report(self, release_id: int | str, *kind: str) -> Path:
        """A release's report, or with a county or a language, another page made from it."""
        return self.reports / ("-".join(["release", str(release_id), *kind]) + ".html")

    def state(self) -> State:
        if not self._state_file.exists():
            if self.releases.exists():
                raise TwmortError(f"{self._state_file} is missing; restore it from a backup")
            return State()
        try:
            stored = read_json(self._state_file)
            if stored["format"] > FORMAT_VERSION:
                raise UsageError(
                    f"the home {self.root} has format {stored['format']}, and this version of "
                    f"twmort reads up to {FORMAT_VERSION}; upgrade twmort"
                )
            return State(**stored)
        except (ValueError, KeyError, TypeError) as error:
            raise TwmortError(f"{self._state_file} is damaged; restore it from a backup") from error

    def save(self, state: State) -> None:
        write_json(self._state_file, asdict(state), self.scratch)

    def upgrade(self) -> None:
        """Call with the lock held. Format 2 reads all of format 1, so this only keeps older code out."""
        if (state := self.state()).format < FORMAT_VERSION:
            self.save(replace(state, format=FORMAT_VERSION))

    @contextmanager
    def locked(self, wait: bool = True) -> Iterator[None]:
        """Be the only writer. The system frees the lock if the process dies."""
        self.state()
        with exclusive(self.root / "writer.lock", wait):
            remove(self.scratch)
            for folder in (self.scratch, self.inbox, self.reports):
                folder.mkdir(exist_ok=True)
            if not self._state_file.exists():
                self.save(State())
            yield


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
