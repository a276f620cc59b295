"""The record of every run. It lives beside the releases, because a refused run makes none."""

import json
import os
import re
import uuid
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import takewhile
from pathlib import Path
from typing import Any

from twmort.warehouse.disk import replacing, write_json
from twmort.warehouse.home import Home
from twmort.warehouse.spares import (
    keep_spare,
    named_in,
    read_if_there,
    read_record,
    read_spare,
    spare_of,
    warn_of,
)

JOURNAL_TABLES = {
    "ops.runs": "run.json",
    "ops.checks": "checks.jsonl",
    "ops.check_rows": "rows.jsonl",
}
RECORD = JOURNAL_TABLES["ops.runs"]
_ID_TIME = "%Y%m%dT%H%M%S%f"
_ID = re.compile(r"\d{8}T\d{9}-[0-9a-f]{4}")


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _new_run_id(after: str | None = None) -> str:
    """From the clock, unless that would sort it before an earlier run's."""
    moment = datetime.now(UTC)
    if after:
        last = datetime.strptime(after.partition("-")[0], _ID_TIME).replace(tzinfo=UTC)
        moment = max(moment, last + timedelta(milliseconds=1))
    return moment.strftime(_ID_TIME)[:-3] + f"-{uuid.uuid4().hex[:4]}"


@dataclass
class Check:
    """One rule's result: passed, or failed by `rows` of one file, each with its own `message`.

    An error that `holds` keeps the release back, and does not stop the run. An `accepted` failure
    has a reason in the settings or the corrections.
    """

    suite: str
    rule: str
    severity: str
    passed: bool
    rows_checked: int = 0
    rows_failed: int = 0
    file: str | None = None
    sha256: str | None = None
    message: str | None = None
    rows: list[dict[str, Any]] = field(default_factory=list)
    holds: bool = False
    accepted: bool = False

    @property
    def stops(self) -> bool:
        return self.severity == "error" and not self.passed and not self.holds

    def brief(self) -> dict[str, Any]:
        return {
            "suite": self.suite,
            "rule": self.rule,
            "severity": self.severity,
            "file": self.file,
            "message": self.message,
        }


@dataclass
class RunRecord:
    """A row of ops.runs, with the failed checks in `problems` and each step's seconds in `steps`."""

    command: str
    run_id: str = field(default_factory=_new_run_id)
    status: str = "running"
    process_id: int = field(default_factory=os.getpid)
    started_at: str = field(default_factory=now)
    finished_at: str | None = None
    seconds: float | None = None
    release_id: int | None = None
    files_new: int = 0
    partitions_computed: int = 0
    partitions_reused: int = 0
    message: str | None = None
    steps: dict[str, float] = field(default_factory=dict)
    problems: list[dict[str, Any]] = field(default_factory=list)
    # The headline figures that the run moved, in words.
    changes: list[str] = field(default_factory=list)


def next_run(home: Home, command: str) -> RunRecord:
    """Call with the lock held. Its id sorts after every other, whatever the clock says or said."""
    return RunRecord(command, _new_run_id(max(run_ids(home), default=None)))


def run_ids(home: Home) -> list[str]:
    """Oldest first."""
    return list(filter(_ID.fullmatch, named_in(home.runs)))


def save_run(home: Home, record: RunRecord, checks: list[Check]) -> None:
    """The files of a run that has ended never change, and get their spares."""
    folder = home.runs / record.run_id
    if checks:
        record.problems = [check.brief() for check in checks if not check.passed]
        keys = [{"run_id": record.run_id, "check_id": number} for number in range(len(checks))]
        results = [
            {**key, **vars(check), "rows": None} for key, check in zip(keys, checks, strict=True)
        ]
        rows = [
            {**key, "position": position, "row": {k: v for k, v in row.items() if k != "message"}}
            | {name: row.get(name) for name in ("sheet", "line", "year", "area_code", "message")}
            for key, check in zip(keys, checks, strict=True)
            for position, row in enumerate(check.rows)
        ]
        _write_lines(home, folder / JOURNAL_TABLES["ops.check_rows"], rows)
        _write_lines(home, folder / JOURNAL_TABLES["ops.checks"], results)
    write_json(folder / RECORD, asdict(record), home.scratch)
    if record.status != "running":
        _keep_spares(home, folder)


def _keep_spares(home: Home, folder: Path) -> None:
    for file in (folder / name for name in reversed(JOURNAL_TABLES.values())):
        if is_well_formed(file, read_if_there(file)):
            keep_spare(file, home.scratch)


def keep_journal_spares(home: Home) -> None:
    """Call when no run says that it is running. An earlier version kept none."""
    for folder in (home.runs / run_id for run_id in run_ids(home)):
        if not spare_of(folder / RECORD).parent.exists():
            _keep_spares(home, folder)


def _write_lines(home: Home, path: Path, records: list[dict[str, Any]]) -> None:
    if records:
        with replacing(path, home.scratch) as aside:
            lines = (json.dumps(record, ensure_ascii=False) + "\n" for record in records)
            aside.write_text("".join(lines), encoding="utf-8")


def is_well_formed(file: Path, data: bytes | None) -> bool:
    """Whether these bytes could be that file of the journal. It is all that can be told without a spare."""
    try:
        if file.name == RECORD:
            record = RunRecord(**json.loads(data or b""))
            datetime.fromisoformat(record.started_at)
            return record.run_id == file.parent.name
        rows = [json.loads(line) for line in (data or b"").splitlines()]
        return {row["run_id"] for row in rows} == {file.parent.name}
    except (ValueError, KeyError, TypeError):
        return False


def journal_files(home: Home, table: str, runs: list[str] | None = None) -> list[Path]:
    """The files that hold one of JOURNAL_TABLES, oldest first, for `runs` or else for all.

    A damaged one gives way to its spare.
    """
    found, wanted = [], run_ids(home) if runs is None else runs
    for file in (home.runs / run_id / JOURNAL_TABLES[table] for run_id in wanted):
        spare, own = read_spare(file), read_if_there(file)
        if is_well_formed(file, own) if spare is None else own == spare:
            found.append(file)
        elif spare or own is not None:
            warn_of(file)
            found += [spare_of(file)] if spare else []
    return found


def past_runs(home: Home) -> Iterator[RunRecord]:
    """Every run that can be read, newest first."""
    for file in (home.runs / run_id / RECORD for run_id in reversed(run_ids(home))):
        data = read_record(file)
        if data and is_well_formed(file, data):
            yield RunRecord(**json.loads(data))
        elif data is not None:
            warn_of(file)


def mark_crashed(home: Home) -> list[RunRecord]:
    """Call with the lock held: a run that still says it is running has then died."""
    dead = list(takewhile(lambda record: record.status == "running", past_runs(home)))
    for record in dead:
        record.status, record.message = "crashed", "the process ended before the run did"
        save_run(home, record, [])
    return dead
