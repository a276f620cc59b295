"""What the steps of a repair share."""

from dataclasses import dataclass, field
from pathlib import Path

from twmort.warehouse.disk import replacing
from twmort.warehouse.home import Home
from twmort.warehouse.manifest import Manifest
from twmort.warehouse.spares import read_if_there

FROM_A_BACKUP = "only a backup has it: twmort repair --backup FILE"


@dataclass(frozen=True)
class Finding:
    """A damaged or missing file, and what was done about it, or if it is not `mended`, what to do."""

    path: str
    mended: bool
    remedy: str


@dataclass
class Workshop:
    """`backup` is the folder of an unpacked one. `manifests` are those that can be read."""

    home: Home
    backup: Path | None = None
    manifests: dict[int, Manifest] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def mended(self, path: Path, how: str) -> None:
        self.findings.append(Finding(self._name(path), True, how))

    def lost(self, path: Path, remedy: str) -> None:
        self.findings.append(Finding(self._name(path), False, remedy))

    def from_backup(self, path: Path) -> bytes | None:
        return read_if_there(self.backup / self._name(path)) if self.backup else None

    def write(self, path: Path, data: bytes) -> None:
        with replacing(path, self.home.scratch) as aside:
            aside.write_bytes(data)

    def set_aside(self, path: Path) -> str:
        """Keep what cannot be used where nothing reads it. Returns the words that say where."""
        aside = path.with_name(f"{path.name}.damaged")
        while aside.exists():
            aside = aside.with_name(f"{aside.name}.again")
        path.rename(aside)
        return f"set aside as {aside.name}"

    def _name(self, path: Path) -> str:
        return path.relative_to(self.home.root).as_posix()
