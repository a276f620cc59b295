"""The reference for the checks, from the suites and from `rule_meanings.toml`."""

import tomllib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from string import Formatter

from twmort.datasets import DATASETS
from twmort.report.manual.markdown import names, plain, table
from twmort.suites import Rule, Suite, all_suites

_MOST_NAMED = 5
_OPENING = """\
# Check rules

Look up a rule that a message or `ops.checks` names.
[Checks](checks.md) explains when rules run and what to do about a failure.

```sh
twmort query "select rule, severity, count(*) as failures from ops.checks where not passed group by all order by all"
```

An **error** stops the run, and a **warning** is kept with the release. A rule marked **acceptable** can be
[accepted for one year](checks.md#accepting-a-failure). In a message, words in italics stand for the values found.
`make docs` writes this page from `expectations/`.
"""
_SECTIONS = {
    "datasets": (
        "Each dataset",
        "The [dictionary](dictionary.md#datasets) lists the rules of each dataset. Where a rule's "
        "wording differs between datasets, this is the most common one.",
    ),
    "across_sources": ("Across sources", "These compare datasets, and the sources of one dataset."),
    "belief": ("Belief", "[Believable input](belief.md) has the comparisons and their limits."),
    "tables": (
        "Each published table",
        "These audit a new release before it is published. Every table also has its required "
        "columns checked.",
    ),
    "across_tables": (
        "Across published tables",
        "An error here points to a fault in twmort. What a small or odd input can cause is a warning.",
    ),
}

Uses = list[tuple[Suite, Rule]]


def meanings() -> dict[str, dict[str, str]]:
    """By section, when each rule fails. `reading` has the rules that readers raise without a suite."""
    return tomllib.loads(Path(__file__).with_name("rule_meanings.toml").read_text(encoding="utf-8"))


def rules_by_section() -> dict[str, dict[str, Uses]]:
    found: dict[str, dict[str, Uses]] = {section: defaultdict(list) for section in _SECTIONS}
    for suite in all_suites():
        section = "datasets" if suite.name in DATASETS else suite.name
        for rule in suite.checks:
            found["tables" if suite.name.startswith("mart.") else section][rule.rule].append(
                (suite, rule)
            )
    return found


def rules_page() -> str:
    meant = meanings()
    reading = [
        (f"`{name}`", "error" if name == "unreadable" else "warning", meaning)
        for name, meaning in sorted(meant["reading"].items())
    ]
    parts = [_OPENING, "## Reading a file\n", table(("rule", "severity", "fails when"), reading)]
    for section, rules in rules_by_section().items():
        title, about = _SECTIONS[section]
        rows = [dict(_cells(section, uses, meant)) for _, uses in sorted(rules.items())]
        parts += [f"## {title}\n\n{about}\n", table(list(rows[0]), [[*r.values()] for r in rows])]
    return "\n".join(parts)


def _cells(section: str, uses: Uses, meant: dict[str, dict[str, str]]) -> Iterator[tuple[str, str]]:
    rules = [rule for _, rule in uses]
    name = rules[0].rule
    yield "rule", f"`{name}`"
    yield "severity", "; or ".join(sorted(set(map(_severity, rules))))
    if section == "tables":
        yield "allows", " or ".join(dict.fromkeys(filter(None, map(_limits, rules))))
    elif name in meant[section]:
        yield "fails when", meant[section][name]
    else:
        raise LookupError(f"say when {name} fails, under [{section}] in rule_meanings.toml")
    if section != "belief":
        yield "message", _message(_most_common(rule.problem for rule in rules))
    if section in ("datasets", "tables"):
        suites = list(dict.fromkeys(suite.name for suite, _ in uses))
        yield section, names(suites) if len(suites) <= _MOST_NAMED else f"{len(suites)} {section}"


def _severity(rule: Rule) -> str:
    return ("holds the release" if rule.holds else rule.severity) + ", acceptable" * rule.acceptable


def _limits(rule: Rule) -> str:
    words = {"min_value": "from", "max_value": "up to"}
    bounds = [f"{word} {rule.kwargs[key]:g}" for key, word in words.items() if key in rule.kwargs]
    return " ".join([f"`{rule.kwargs['column']}`", *bounds]) if bounds else ""


def _most_common(texts: Iterable[str]) -> str:
    listed = list(texts)
    return max(listed, key=listed.count)


def _message(problem: str) -> str:
    pieces = Formatter().parse(plain(problem))
    return "".join(text + (f"*{field}*" if field else "") for text, field, _, _ in pieces)
