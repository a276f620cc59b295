"""Taking in an inbox: keep every file, and read those that are new."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from twmort.errors import DataError, ReadError, UsageError
from twmort.pipeline.run import Run
from twmort.privacy import masked, masked_name
from twmort.progress import track
from twmort.settings import Settings
from twmort.sources import Reading
from twmort.sources.formats.archives import unpack
from twmort.sources.periods import periods_in
from twmort.sources.reading import base_name, examine
from twmort.validation.findings import note, unreadable
from twmort.warehouse import raw
from twmort.warehouse.disk import checksum
from twmort.warehouse.inbox import SYNTHETIC_MARKER, InboxFile, list_files
from twmort.warehouse.journal import Check
from twmort.warehouse.ledger import Entry, files_in_force, find_one, next_delivery
from twmort.warehouse.readings import Packed, Readings

# What browsers and transfer programs call a file until it is whole.
_UNFINISHED = (".part", ".partial", ".crdownload", ".download", ".filepart")


@dataclass
class Member:
    """A file in an inbox or in one of its archives.

    `error` is why it could not be opened. An unfinished download has neither that nor `data`.
    An ID number in its name is masked, so that the ledger never has it.
    """

    name: str
    data: bytes | None
    synthetic: bool
    error: ReadError | None = None

    def __post_init__(self) -> None:
        self.name = masked_name(self.name, self.data or b"")


class Delivery:
    """A run's new ledger entries, and the checksum of each name in its inbox.

    `readings` holds what was read, which a dry run cannot leave in the home.
    """

    def __init__(self, inbox: Path | None = None, files: Sequence[Entry] = ()) -> None:
        self.inbox = _inbox_name(inbox) if inbox else ""
        self.files = list(files)
        self.readings: Readings | None = None
        self.seen: dict[str, str] = {}


def _inbox_name(inbox: Path) -> str:
    return masked(str(inbox.resolve()))


def members(file: InboxFile) -> Iterator[Member]:
    if file.name.lower().endswith(_UNFINISHED):
        yield Member(file.name, None, file.synthetic)
        return
    try:
        data = file.read()
    except ReadError as error:
        yield Member(file.name, None, file.synthetic, error)
        return
    try:
        for name, content in unpack(file.name, data):
            yield Member(name, content, file.synthetic)
    except ReadError as error:
        yield Member(file.name, data, file.synthetic, error)


def read_member(member: Member, sha256: str | None, settings: Settings) -> Reading | Check:
    """The file's rows; or its refusal, or the warning that its layout is not known."""
    if member.error:
        return unreadable(member.name, sha256, member.error)
    if member.data is None:
        text = "its name marks a copy or download that has not finished, so it is left out"
        return note(member.name, sha256, "unfinished_copy", text)
    try:
        found = examine(member.data, member.name, settings.tipd.layouts)
    except ReadError as error:
        return unreadable(member.name, sha256, error)
    return found if isinstance(found, Reading) else note(member.name, sha256, *found)


def _recall_or_read(member: Member, sha256: str, readings: Readings) -> Packed | Check:
    """As `read_member`, but a file that is not refused is parsed only once."""
    assert member.data is not None
    if member.error:
        return unreadable(member.name, sha256, member.error)
    try:
        found = readings.examine(sha256, member.name, member.data)
    except ReadError as error:
        return unreadable(member.name, sha256, error)
    return found if isinstance(found, Packed) else note(member.name, sha256, *found)


def collect(run: Run, inbox: Path, readmit: Sequence[str] = ()) -> Delivery:
    """Keep every file, and read the new ones. `readmit` names files to take as new in any case."""
    delivery, history = Delivery(inbox), _History(run, inbox)
    readings = delivery.readings = Readings(run.home, run.settings, write=not run.dry)
    unmatched, new = set(readmit), set[str]()
    taken = {entry.sha256: entry for entry in files_in_force(run.ledger)}
    # A home's inbox comes into being with its first real run.
    for file in track([] if run.dry and not inbox.exists() else list_files(inbox), "files"):
        for member in members(file):
            if member.data is None:
                unopened = read_member(member, None, run.settings)
                assert isinstance(unopened, Check)
                run.checks.append(unopened)
                continue
            sha256 = delivery.seen[member.name] = _keep(run, member.data)
            entry = Entry(
                next_delivery(run.ledger),
                sha256,
                member.name,
                len(member.data),
                "",
                run.record.started_at,
                member.synthetic,
            )
            asked = {text for text in readmit if entry.is_named_by(text)}
            unmatched -= asked
            twin = taken.get(sha256)
            if twin and not (asked and sha256 not in new):
                run.checks += _compare_with_twin(member, twin, readings)
            if sha256 in new or not (asked or history.is_new(entry)):
                continue
            result = _recall_or_read(member, sha256, readings)
            if isinstance(result, Check):
                run.checks.append(result)
            else:
                delivery.files.append(replace(entry, layout=result.layout))
                new.add(sha256)
                taken[sha256] = entry
        if file.name not in delivery.seen and not file.name.lower().endswith(_UNFINISHED):
            # An archive, whose members have been kept. One that cannot be opened is on record.
            with suppress(ReadError):
                _keep(run, file.read())
    if unmatched:
        raise UsageError(f"--readmit {min(unmatched)} names no file in {inbox}")
    _refuse_mixture([*run.ledger, *delivery.files])
    return delivery


def _compare_with_twin(member: Member, twin: Entry, readings: Readings) -> list[Check]:
    """The same bytes count once, so a second name must not make them another period's."""
    own_name, other_name = base_name(member.name), base_name(twin.name)
    if own_name == other_name or periods_in(own_name) in ([], periods_in(other_name)):
        return []
    own = _recall_or_read(member, twin.sha256, readings)
    if isinstance(own, Check):
        return [own] if own.stops else []
    other = _recall_or_read(replace(member, name=twin.name), twin.sha256, readings)
    if isinstance(other, Check) or all(
        name in other.rows and rows.equals(other.rows[name]) for name, rows in own.rows.items()
    ):
        return [note(member.name, twin.sha256, *n) for n in own.notes if n[0] == "name_contradicts"]
    error = ReadError(
        f"it has the very same content as {twin.name}, but its name gives another period; remove "
        "the wrong copy, or if it was renamed, take it in again with twmort run --readmit"
    )
    return [unreadable(member.name, twin.sha256, error)]


def find_delivered(ledger: list[Entry], file: str) -> Entry:
    """`file` is a name in the ledger, the start of a checksum, or the path of a copy."""
    text = checksum(Path(file).read_bytes()) if Path(file).is_file() else file
    return find_one(files_in_force(ledger), text)


def withdrawal(run: Run, file: str, reason: str) -> Delivery:
    if not reason.strip():
        raise UsageError("a withdrawal needs a reason")
    entry = find_delivered(run.ledger, file)
    when = run.record.started_at
    return Delivery(
        files=[
            replace(
                entry,
                delivery=next_delivery(run.ledger),
                delivered_at=when,
                withdrawal_reason=masked(reason),
            )
        ]
    )


def _keep(run: Run, data: bytes) -> str:
    return checksum(data) if run.dry else raw.store(run.home, data)


class _History:
    """What has become of the files that the home has met before."""

    def __init__(self, run: Run, inbox: Path) -> None:
        self._run = run
        self._last = {entry.sha256: entry for entry in run.ledger}
        self._in_use = set(run.previous.in_use if run.previous else [])
        self._seen = run.state.seen.get(_inbox_name(inbox), {})

    def is_new(self, file: Entry) -> bool:
        """A file is new if the ledger lacks it, or if it has been put back over a later one.

        A file that merely lies in an inbox, under any name, never undoes the correction, withdrawal
        or rollback that took it out.
        """
        last, there_before = (
            self._last.get(file.sha256),
            self._last.get(self._seen.get(file.name, "")),
        )
        if file.sha256 in self._run.state.set_aside:
            return self._leave_out(file, "rolled_back", "a rollback took it out")
        if last is None:
            return True
        if last.withdrawal_reason:
            return self._leave_out(file, "withdrawn", "it was withdrawn")
        if (
            there_before
            and there_before.delivery > last.delivery
            and not there_before.withdrawal_reason
        ):
            return True
        if file.sha256 not in self._in_use and file.name not in self._seen:
            return self._leave_out(file, "replaced_earlier", "other files have replaced it")
        return False

    def _leave_out(self, file: Entry, rule: str, why: str) -> bool:
        text = f"{why}, so it is left out; twmort run --readmit takes it in again"
        self._run.checks.append(note(file.name, file.sha256, rule, text))
        return False


def _refuse_mixture(files: list[Entry]) -> None:
    kinds = {entry.synthetic: entry.name for entry in files}
    if len(kinds) > 1:
        raise DataError(
            f"{kinds[True]} is synthetic (its folder has {SYNTHETIC_MARKER}) and {kinds[False]} is "
            "not. One home never mixes the two; name another --home."
        )
