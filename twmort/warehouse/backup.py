"""A home in one zip file: all that cannot be made again, and the partitions of the kept releases.

Its last member lists the others with their checksums.
"""

import errno
import hashlib
import json
import zlib
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from twmort.errors import DataError, UsageError
from twmort.progress import track
from twmort.warehouse.contents import CONTENTS, load_contents
from twmort.warehouse.disk import checksum, file_checksum, flush, replacing, seal, unseal
from twmort.warehouse.home import FORMAT_VERSION, Home, State
from twmort.warehouse.journal import JOURNAL_TABLES, journal_files, past_runs
from twmort.warehouse.manifest import MANIFEST, Manifest, parse_manifest, release_folder
from twmort.warehouse.partitions import ABOUT, PartitionStore, relative
from twmort.warehouse.raw import raw_files, raw_path
from twmort.warehouse.releases import database_file, is_kept, is_sound
from twmort.warehouse.spares import read_if_there, read_record

_INDEX = "twmort-backup.json"
_SMALL_FILES = ("twmort.toml", "alerts.json", "fetched.json")
_FOLDERS = ("inbox", "partitions", "raw", "releases", "runs")
_CHUNK = 1 << 20


@dataclass
class Backup:
    """What was written. `left_out` has the files that were damaged or missing."""

    release_id: int | None
    files: dict[str, str] = field(default_factory=dict)
    left_out: list[Path] = field(default_factory=list)


def back_up(home: Home, file: Path) -> Backup:
    """It needs no lock, since all that a state names was written once.

    If something is gone, a run may just have published and pruned it, so the second try waits for that run.
    """
    if file.exists():
        raise UsageError(f"{file} exists, and a backup never overwrites; name a new file")
    if file.resolve().is_relative_to(home.root):
        raise UsageError(f"{file} is inside the home; name a file outside it")
    with replacing(file) as aside:
        aside.touch(0o600)
        copier = _Copier(home, aside, is_alone=False)
        if copier.backup.left_out or copier.overtaken:
            with home.locked():
                copier = _Copier(home, aside, is_alone=True)
    return copier.backup


class _Copier:
    """One try. It is `overtaken` if a run has published, and its record is not yet final."""

    def __init__(self, home: Home, file: Path, is_alone: bool) -> None:
        self._home, self._store = home, PartitionStore(home.partitions, home.scratch)
        # Before the state, so that no run in the backup speaks of a release that is not.
        runs = {run.run_id for run in past_runs(home) if is_alone or run.status != "running"}
        state = home.state()
        self.backup = Backup(state.current)
        with ZipFile(file, "w", ZIP_DEFLATED) as self._zip:
            manifests = [m for n in range(1, state.latest + 1) if (m := self._release(n))]
            self.overtaken = any(each.run_id not in runs for each in manifests[-1:])
            self._raw({entry.sha256 for each in manifests for entry in each.ledger})
            self._journal(runs)
            for path in (*(home.root / name for name in _SMALL_FILES), *_waiting(home, state)):
                if (data := read_if_there(path)) is not None:
                    self._add(path, data)
            self._add(home.state_file, json.dumps(asdict(state)).encode())
            about = {
                "format": FORMAT_VERSION,
                "inbox": str(home.inbox.resolve()),
                "files": self.backup.files,
            }
            self._zip.writestr(_INDEX, seal(about))

    def _add(self, path: Path, data: bytes | None) -> None:
        name = path.relative_to(self._home.root).as_posix()
        if data is None:
            self.backup.left_out.append(path)
        elif name not in self.backup.files:
            self._zip.writestr(name, data, ZIP_STORED if path.suffix == ".parquet" else None)
            self.backup.files[name] = checksum(data)

    def _release(self, number: int) -> Manifest | None:
        home, folder = self._home, release_folder(self._home, number)
        manifest = parse_manifest(data := read_record(folder / MANIFEST), number)
        self._add(folder / MANIFEST, data if manifest else None)
        if manifest is None or not is_kept(home, number):
            return manifest
        folders = set(map(self._store.folder_of, manifest.partitions))
        if manifest.format_version == 1:
            # Its partitions have no checksums and no core tables, so the database is its only record.
            file = database_file(home, number)
            self._add(file, file.read_bytes() if is_sound(home, number, file) else None)
        else:
            contents = load_contents(folder)
            self._add(folder / CONTENTS, read_record(folder / CONTENTS) if contents else None)
            folders |= {home.partitions / p.folder for p in contents.pieces} if contents else set()
        for each in sorted(folders):
            self._partition(each, is_checked=manifest.format_version > 1)
        return manifest

    def _partition(self, folder: Path, is_checked: bool) -> None:
        if f"partitions/{relative(folder)}/{ABOUT}" in self.backup.files:
            return
        names = [file.name for file in sorted(folder.glob("*"))]
        files = {name: read_if_there(folder / name) for name in names}
        # After they are read, so that one which is pruned meanwhile shows.
        if is_checked and not self._store.holds(folder):
            self._add(folder, None)
            return
        for name, data in files.items():
            self._add(folder / name, data)

    def _raw(self, in_ledger: set[str]) -> None:
        paths = {*raw_files(self._home), *(raw_path(self._home, each) for each in in_ledger)}
        for path in track(sorted(paths), "files"):
            data = read_if_there(path)
            self._add(path, data if data is not None and checksum(data) == path.name else None)

    def _journal(self, runs: set[str]) -> None:
        for table, name in JOURNAL_TABLES.items():
            for run_id in (file.parent.name for file in journal_files(self._home, table)):
                if run_id in runs:
                    file = self._home.runs / run_id / name
                    self._add(file, read_record(file))
        for log in sorted(self._home.runs.glob("*/*.log")):
            if log.parent.name in runs:
                self._add(log, read_if_there(log))


def _waiting(home: Home, state: State) -> Iterator[Path]:
    """The inbox's files, but for those that a run has taken in as they are."""
    seen = state.seen.get(str(home.inbox.resolve()), {})
    for path in filter(Path.is_file, sorted(home.inbox.rglob("*"))):
        name = path.relative_to(home.inbox).as_posix()
        if name.isprintable() and seen.get(name) != file_checksum(path):
            yield path


def unpack_backup(file: Path, folder: Path) -> str:
    """Into a new folder, checking every member. Returns the path that the home's inbox had."""
    if not file.is_file():
        raise UsageError(f"{file} is not a file")
    folder.mkdir(0o700)
    try:
        with ZipFile(file) as archive:
            index = unseal(archive.read(_INDEX))
            if index is None:
                raise BadZipFile("its list of files fails its checksum")
            if index["format"] > FORMAT_VERSION:
                raise UsageError(f"{file} is from a later version; upgrade twmort")
            for name, sha256 in track(list(index["files"].items()), "files"):
                if _extract(archive, name, folder) != sha256:
                    raise BadZipFile(f"{name} fails its checksum")
            return str(index["inbox"])
    except (BadZipFile, KeyError, EOFError, ValueError, RuntimeError, zlib.error, OSError) as error:
        # A wrong offset in the archive makes a seek fail. Any other OSError is the disk's.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        raise DataError(f"{file} is damaged, or is no backup of twmort's: {error}") from error


def _extract(archive: ZipFile, name: str, folder: Path) -> str:
    path = folder / name
    is_known = name in (*_SMALL_FILES, "state.json") or name.partition("/")[0] in _FOLDERS
    if not (is_known and path.resolve().is_relative_to(folder.resolve())):
        raise BadZipFile(f"{name} is no part of a home")
    path.parent.mkdir(parents=True, exist_ok=True)
    digest = hashlib.sha256()
    with archive.open(name) as member, path.open("xb") as target:
        while chunk := member.read(_CHUNK):
            digest.update(chunk)
            target.write(chunk)
    flush(path)
    return digest.hexdigest()
