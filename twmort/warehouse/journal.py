"""The record of every run. It lives beside the releases, because a refused run makes none."""

import json
import os
import uuid
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from itertools import takewhile
from pathlib import Path
from typing import Any

from twmort.warehouse.disk import read_json, replacing, write_json
from twmort.warehouse.home import Home

JOURNAL_TABLES = {
    "ops.runs": "run.json",
    "ops.checks": "checks.jsonl",
    "ops.check_rows": "rows.jsonl",
}


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _new_run_id() -> str:
    return f"{datetime.now(UTC):%Y%m%dT%H%M%S%f}"[:-3] + f"-{uuid.uuid4().hex[:4]}"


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


def save_run(home: Home, record: RunRecord, checks: list[Check]) -> None:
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
    write_json(folder / JOURNAL_TABLES["ops.runs"], asdict(record), home.scratch)


def _write_lines(home: Home, path: Path, records: list[dict[str, Any]]) -> None:
    if records:
        with replacing(path, home.scratch) as aside:
            lines = (json.dumps(record, ensure_ascii=False) + "\n" for record in records)
            aside.write_text("".join(lines), encoding="utf-8")


def journal_files(home: Home, table: str) -> list[Path]:
    """The files that hold one of JOURNAL_TABLES, oldest first."""
    return sorted(home.runs.glob(f"*/{JOURNAL_TABLES[table]}"))


def past_runs(home: Home) -> Iterator[RunRecord]:
    """Every run, newest first."""
    return (RunRecord(**read_json(path)) for path in reversed(journal_files(home, "ops.runs")))


def mark_crashed(home: Home) -> list[RunRecord]:
    """Call with the lock held: a run that still says it is running has then died."""
    dead = list(takewhile(lambda record: record.status == "running", past_runs(home)))
    for record in dead:
        record.status, record.message = "crashed", "the process ended before the run did"
        save_run(home, record, [])
    return dead
