"""The suites in expectations/."""

from functools import cache
from typing import Any, Literal

import yaml
from pydantic import BaseModel, ConfigDict

from twmort.resources import resource


class Rule(BaseModel):
    """One expectation on one view of the data.

    `problem` is filled in from the first offending row. An `acceptable` error can be made a warning
    by a declared correction or in the settings.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    rule: str
    view: str
    expectation: str
    kwargs: dict[str, Any]
    problem: str
    advice: str = ""
    severity: Literal["error", "warning"] = "error"
    acceptable: bool = False


class Suite(BaseModel):
    """`include` names files in shared/. `columns` adds SQL expressions to a published table."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str
    include: list[str] = []
    columns: dict[str, str] = {}
    checks: list[Rule] = []


@cache
def load_suite(name: str) -> Suite:
    text = (resource("expectations") / f"{name}.yml").read_text(encoding="utf-8")
    suite = Suite(name=name, **yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
    shared = [rule for part in suite.include for rule in load_suite(f"shared/{part}").checks]
    return suite.model_copy(update={"checks": [*shared, *suite.checks]})


def all_suites() -> list[Suite]:
    return [load_suite(path.stem) for path in sorted(resource("expectations").glob("*.yml"))]


def acceptable_rules() -> list[str]:
    return sorted({rule.rule for suite in all_suites() for rule in suite.checks if rule.acceptable})
