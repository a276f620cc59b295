"""Taking in an inbox: keep every file, and read those that are new."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from twmort.errors import DataError, ReadError
from twmort.pipeline.run import Run
from twmort.progress import track
from twmort.sources import Reading, read_file
from twmort.sources.archives import unpack
from twmort.validation.findings import note, unreadable
from twmort.warehouse import raw
from twmort.warehouse.inbox import SYNTHETIC_MARKER, InboxFile, list_files
from twmort.warehouse.journal import Check
from twmort.warehouse.ledger import Entry

UNKNOWN_LAYOUT = "no known layout, so it is left out"


@dataclass(frozen=True)
class Member:
    """A file in an inbox or in one of its archives. `error` is why it could not be opened."""

    name: str
    data: bytes | None
    synthetic: bool
    error: ReadError | None = None


class Delivery:
    """An inbox's new files with their readings, and the checksum of everything in it by name."""

    def __init__(self, inbox: Path) -> None:
        self.inbox = str(inbox.resolve())
        self.files: list[Entry] = []
        self.readings: dict[str, Reading] = {}
        self.seen: dict[str, str] = {}


def members(file: InboxFile) -> Iterator[Member]:
    try:
        data = file.path.read_bytes()
    except OSError as error:
        yield Member(
            file.name, None, file.synthetic, ReadError(f"it cannot be opened ({error.strerror})")
        )
        return
    try:
        for name, content in unpack(file.name, data):
            yield Member(name, content, file.synthetic)
    except ReadError as error:
        yield Member(file.name, data, file.synthetic, error)


def read_member(member: Member, sha256: str | None) -> Reading | Check:
    """The file's rows; or its refusal, or the warning that its layout is not known."""
    if member.error:
        return unreadable(member.name, sha256, member.error)
    try:
        reading = read_file(member.data or b"", member.name)
    except ReadError as error:
        return unreadable(member.name, sha256, error)
    return reading or note(member.name, sha256, "unknown_layout", UNKNOWN_LAYOUT)


def collect(run: Run, inbox: Path) -> Delivery:
    """A file is new if the ledger lacks it, or if it has come back to a name that held another.

    An old file that merely lies in the inbox, or turns up under a new name, never undoes the
    correction that replaced it.
    """
    ledger = run.previous.ledger if run.previous else []
    in_use = set(run.previous.in_use if run.previous else [])
    known = {entry.sha256 for entry in ledger}
    number = ledger[-1].delivery + 1 if ledger else 1
    delivery = Delivery(inbox)
    before = run.state.seen.get(delivery.inbox, {})
    last_taken = {entry.sha256: entry.delivery for entry in ledger}

    for file in track(list_files(inbox), "files"):
        for member in members(file):
            sha256 = None if member.data is None else raw.store(run.home, member.data)
            if sha256:
                delivery.seen[member.name] = sha256
            if sha256 in delivery.readings:
                continue
            if sha256 in known:
                restored = last_taken.get(before.get(member.name, ""), 0) > last_taken[sha256]
                if not restored:
                    if sha256 not in in_use and member.name not in before:
                        text = "it was delivered before and other files have replaced it, so it is left out"
                        run.checks.append(note(member.name, sha256, "replaced_earlier", text))
                    continue
            result = read_member(member, sha256)
            if isinstance(result, Check):
                run.checks.append(result)
            elif sha256 and member.data:
                size, started = len(member.data), run.record.started_at
                delivery.files.append(
                    Entry(
                        number, sha256, member.name, size, result.layout, started, member.synthetic
                    )
                )
                delivery.readings[sha256] = result
        if file.name not in delivery.seen and file.path.is_file():
            _keep_archive(run, file)
    _refuse_mixture([*ledger, *delivery.files])
    return delivery


def _keep_archive(run: Run, file: InboxFile) -> None:
    try:
        data = file.path.read_bytes()
    except OSError:
        # Already on record as a file that cannot be opened.
        return
    raw.store(run.home, data)


def _refuse_mixture(files: list[Entry]) -> None:
    kinds = {entry.synthetic: entry.name for entry in files}
    if len(kinds) > 1:
        raise DataError(
            f"{kinds[True]} is synthetic (its folder has {SYNTHETIC_MARKER}) and {kinds[False]} is "
            "not. One home never mixes the two; name another --home."
        )
