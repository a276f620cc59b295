"""The suites: the rules in expectations/, and those that follow from a dataset's declaration."""

from functools import cache
from pathlib import Path
from string import Template
from typing import Any, Literal

import yaml
from pydantic import BaseModel, ConfigDict

from twmort.datasets import DATASETS
from twmort.datasets.dataset import Dataset
from twmort.resources import resource


class Rule(BaseModel):
    """One expectation on one view of the data.

    `problem` is filled in from the first offending row. An `acceptable` error can be made a warning
    by a declared correction or in the settings. A dataset's own rule takes the place of the generic
    one of its name, or of the one that it `replaces`.

    An error that `holds` lets the run go on, and keeps its release back until it is accepted. What
    a `local` rule finds in an area says nothing of its parts, or of the areas that enclose it.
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
    replaces: str | None = None
    holds: bool = False
    local: bool = False


class Suite(BaseModel):
    """`include` names files in shared/. `columns` adds SQL expressions to a published table."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str
    include: list[str] = []
    columns: dict[str, str] = {}
    checks: list[Rule] = []


@cache
def load_suite(name: str) -> Suite:
    """A dataset needs no file, unless it has rules of its own."""
    dataset = DATASETS.get(name)
    if dataset is None:
        return _written(name)
    suite = _written(name) if _path(name).exists() else Suite(name=name)
    own = {rule.replaces or rule.rule for rule in suite.checks}
    words = dataset.words._asdict()
    generic = [
        rule.model_copy(update={"problem": Template(rule.problem).substitute(words)})
        for part in _generic_parts(dataset)
        for rule in _written(f"shared/{part}").checks
        if rule.rule not in own
    ]
    return suite.model_copy(update={"checks": [*generic, *suite.checks]})


def _generic_parts(dataset: Dataset) -> list[str]:
    """The files of shared/ that follow from its declaration. None do if no table rests on it."""
    applies = {
        "areas": "area_code" in dataset.keys,
        "values": bool(dataset.required),
        "keys": True,
        "rivals": dataset.precedence.tolerance is not None and bool(dataset.numbers),
    }
    if dataset.by_area:
        applies = {"counts": True, "by_sex_and_age": {"sex", "age"} <= set(dataset.keys)}
    return [part for part, does in applies.items() if does and dataset.core_tables]


@cache
def _written(name: str) -> Suite:
    text = _path(name).read_text(encoding="utf-8")
    suite = Suite(name=name, **yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
    parts = [*(_written(f"shared/{part}") for part in suite.include), suite]
    checks = [rule for part in parts for rule in part.checks]
    columns = {name: sql for part in parts for name, sql in part.columns.items()}
    return suite.model_copy(update={"checks": checks, "columns": columns})


def _path(name: str) -> Path:
    return resource("expectations") / f"{name}.yml"


def all_suites() -> list[Suite]:
    written = (path.stem for path in resource("expectations").glob("*.yml"))
    return [load_suite(name) for name in sorted({*written, *DATASETS})]


def acceptable_rules() -> list[str]:
    return sorted({rule.rule for suite in all_suites() for rule in suite.checks if rule.acceptable})
