"""A finished run in words, for an orchestrator's pages."""

import re
from typing import Any

from twmort.progress import plural
from twmort.warehouse.journal import Check, RunRecord
from twmort.warehouse.manifest import Manifest

_PROBLEMS_SHOWN = 20
_CHANGES_SHOWN = 10
_ORDER = ("failed", "new warning", "warning", "passed")


def title(record: RunRecord) -> str:
    """Such as `run: published release 4 (2 new files)`."""
    stays = f"release {record.release_id} stays" if record.release_id else "no release"
    if record.status == "published":
        files = f" ({plural(record.files_new, 'new file')})" if record.files_new else ""
        return f"{record.command}: published release {record.release_id}{files}"
    ending = "nothing new" if record.status == "unchanged" else record.status
    return f"{record.command}: {ending}, {stays}"


def tags(record: RunRecord, release: Manifest | None) -> list[str]:
    """How it ended, and the release if the run made it."""
    made = [f"release-{release.release_id}"] if release and release.run_id == record.run_id else []
    return [record.status, *made, *(["synthetic"] if release and release.synthetic else [])]


def changes(record: RunRecord) -> list[str]:
    files, computed = record.files_new, record.partitions_computed
    done = f"{plural(files, 'new file')}, {plural(computed, 'partition')} computed"
    return [f"{record.status}: {done}", *record.changes]


def ranked(checks: list[Check], previous: Manifest | None) -> list[dict[str, Any]]:
    """Failures first, then the warnings that the `previous` release did not have."""
    known = {(each["rule"], each["message"]) for each in previous.warnings} if previous else set()

    def result(check: Check) -> str:
        if check.passed or check.stops:
            return "passed" if check.passed else "failed"
        return "warning" if (check.rule, check.message) in known else "new warning"

    rows = [
        {"result": result(check), "message": check.message or ""}
        | {name: getattr(check, name) for name in ("rule", "suite", "file", "severity", "passed")}
        | {"rows_failed": check.rows_failed}
        for check in sorted(checks, key=lambda check: check.suite == "reading")
    ]
    return sorted(rows, key=lambda row: _ORDER.index(row["result"]))


def summary(
    record: RunRecord, checks: list[dict[str, Any]], release: Manifest | None, reports_at: str
) -> str:
    """Markdown, from the `ranked` checks."""
    parts = []
    if release:
        name = f"release-{release.release_id}.html"
        label = "SYNTHETIC data. " * release.synthetic
        parts.append(
            f"{label}[Open the report of release {release.release_id}]({reports_at}/{name})"
        )
    if record.message:
        parts += map(_plain, record.message.splitlines())
    counts = {result: sum(row["result"] == result for row in checks) for result in _ORDER}
    parts.append("**Checks.** " + ", ".join(f"{r}: {count:,}" for r, count in counts.items()))
    problems = [row for row in checks if not row["passed"]]
    listed = [
        f"- **{r['result']}**, {_plain(r['rule'])}: {_plain(r['message'])}"
        for r in problems[:_PROBLEMS_SHOWN]
    ]
    if len(problems) > _PROBLEMS_SHOWN:
        listed.append(f"- and {len(problems) - _PROBLEMS_SHOWN:,} more, in the checks artifact")
    changed = [f"- {_plain(change)}" for change in changes(record)[:_CHANGES_SHOWN]]
    return "\n\n".join([*parts, "\n".join(listed), "**Changes**", "\n".join(changed)])


def _plain(text: str) -> str:
    """Files' names and cells reach these messages, and must never become markup."""
    return re.sub(r"[\\`*_\[\]<>#|~&@!]|:(?=//)|(?<=www)\.", r"\\\g<0>", " ".join(text.split()))
