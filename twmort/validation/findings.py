"""Running a suite, and putting what it finds into words."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from twmort.datasets import DATASETS
from twmort.errors import ReadError, place
from twmort.privacy import masked
from twmort.reference.corrections import Correction
from twmort.sources.persons import may_list_persons
from twmort.suites import Rule, Suite
from twmort.validation.discretion import discreet
from twmort.validation.engine import Judge
from twmort.warehouse.journal import Check
from twmort.warehouse.ledger import Entry

ROWS_KEPT = 1000
_COUNTS = {name for name, dataset in DATASETS.items() if may_list_persons(dataset)}


@dataclass(frozen=True)
class Context:
    """The suites' parameters, the files that `file_id` refers to, and the failures accepted."""

    parameters: Mapping[str, Any]
    files: Sequence[Entry] = ()
    accepted: Sequence[Correction] = field(default_factory=list)
    judge: Judge = field(default_factory=Judge)


def run_suite(
    suite: Suite, view_of: Callable[[str], pl.DataFrame], context: Context
) -> list[Check]:
    """One result for each rule that passes, and one for each rule and file that fails."""
    cases = [(rules, view_of(name)) for name, rules in rules_by_view(suite).items()]
    verdicts = context.judge.offending_rows_of_each(cases, context.parameters)
    return [
        check
        for (rules, view), found in zip(cases, verdicts, strict=True)
        for rule, positions in zip(rules, found, strict=True)
        for check in results(
            suite, rule, view[positions] if positions else None, len(view), context
        )
    ]


def rules_by_view(suite: Suite) -> dict[str, list[Rule]]:
    found: dict[str, list[Rule]] = {}
    for rule in suite.checks:
        found.setdefault(rule.view, []).append(rule)
    return found


def results(
    suite: Suite, rule: Rule, offenders: pl.DataFrame | None, checked: int, context: Context
) -> list[Check]:
    """That the rule passed, or how each file failed it."""
    if offenders is None or offenders.is_empty():
        return [Check(suite.name, rule.rule, rule.severity, True, checked)]
    return _failures(suite, rule, offenders, checked, context)


def _failures(
    suite: Suite, rule: Rule, rows: pl.DataFrame, checked: int, context: Context
) -> list[Check]:
    kinds: list[tuple[pl.DataFrame, str | None]] = []
    if rule.local:
        rows = rows.with_columns(felt_in="area_code", with_parts=False)
    for correction in context.accepted:
        if rule.acceptable and correction.rule == rule.rule:
            covered = correction.covers()
            kinds.append((rows.filter(covered), f"Accepted: {correction.reason}."))
            rows = rows.filter(~covered)
    kinds.append((rows, None))

    checks = []
    for offenders, accepted in kinds:
        by_file = offenders.partition_by("file_id") if "file_id" in rows.columns else [offenders]
        for part in filter(len, by_file):
            file = context.files[part["file_id"][0]] if "file_id" in part.columns else None
            # Every doubt is kept, as each marks its own figures.
            kept = part if "grade" in part.columns else part.head(ROWS_KEPT)
            kept = kept.drop("file_id", strict=False).fill_nan(None)
            # The journal is JSON, which has no dates.
            pairs = list(
                zip(kept.to_dicts(), kept.cast({pl.Date: pl.String}).to_dicts(), strict=True)
            )
            if suite.name in _COUNTS:
                pairs = [discreet(row) for _, row in pairs]
            problems = [_problem(rule, file.name if file else suite.name, r) for r, _ in pairs]
            advice = accepted or rule.advice
            more = f" (and {part.height - 1:,} more)" if part.height > 1 else ""
            stored = [
                row | {"message": f"{problem}. {advice}".strip()}
                for (_, row), problem in zip(pairs, problems, strict=True)
            ]
            checks.append(
                Check(
                    suite.name,
                    rule.rule,
                    "warning" if accepted else rule.severity,
                    False,
                    checked,
                    part.height,
                    file.name if file else None,
                    file.sha256 if file else None,
                    message=f"{problems[0]}{more}. {advice}".strip(),
                    rows=stored,
                    holds=rule.holds and not accepted,
                    accepted=bool(accepted),
                )
            )
    return checks


def _problem(rule: Rule, file: str, row: dict[str, Any]) -> str:
    problem = rule.problem.format_map({k: _Blank() if v is None else v for k, v in row.items()})
    return f"{place(file, row.get('sheet'), row.get('line'))}: {problem}"


class _Blank:
    """Stands for a null under any format."""

    def __format__(self, spec: str) -> str:
        return "blank"

    def __repr__(self) -> str:
        return "blank"


def unreadable(name: str, sha256: str | None, error: ReadError) -> Check:
    """The refusal of a file that its reader could not get through."""
    message = f"{place(name, error.sheet, error.line)}: {error.reason}."
    row = {"sheet": error.sheet, "line": error.line, "reason": error.reason}
    return Check("reading", "unreadable", "error", False, 1, 1, name, sha256, message, [row])


def note(name: str, sha256: str | None, rule: str, text: str) -> Check:
    """A warning about a whole file."""
    return Check("reading", rule, "warning", False, 1, 1, name, sha256, masked(f"{name}: {text}."))
