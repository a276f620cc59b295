"""The catalogue against the English that it must keep up with."""

import re
from string import Formatter, Template

import pytest
import yaml

from tests.wording.english import untranslated
from twmort import datasets
from twmort.reference.corrections import CORRECTIONS
from twmort.resources import PACKAGE, resource
from twmort.suites import all_suites
from twmort.wording.catalogue import entries
from twmort.wording.messages import in_both
from twmort.wording.source_names import source_name
from twmort.wording.text import Text
from twmort.wording.words import DATASETS, RULES

HAN = re.compile("[\u4e00-\u9fff]")
RULES_IN_SUITES = [rule for suite in all_suites() for rule in suite.checks]
SAMPLES = {
    "area_code": "10014",
    "sex": "male",
    "missing_sex": "male",
    "absent_sex": "male",
    "cause": "cancer",
    "country": "South Korea",
    "month": 3,
    "period": "2010-03",
    "other_period": "2009-01-01 to 2010-01-01",
    "years": "2001-2003, 2005",
    "cell": "2010 at age 15",
    "block": "80 and over",
    "total": "the sexes at age 40",
    "what": "total",
    "figure": "sdr, cancer, male, age 65",
    "unknown_code": "sex 'x'",
    "measure": "deaths",
    "blank": "deaths",
    "basis": "occurrence",
    "other_file": "old (1).csv",
}


def fields(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def written(part):
    files = resource("expectations").rglob("*.yml")
    rules = [rule for file in files for rule in yaml.safe_load(file.read_bytes()).get("checks", [])]
    return {rule[part] for rule in rules if part in rule}


def filled(problem):
    values = {
        name: "?" if mark else 12 if spec else SAMPLES.get(name, 2010)
        for _, name, spec, mark in Formatter().parse(problem)
        if name
    }
    return problem.format_map(values)


def test_the_entries_for_checks_are_those_of_the_suites():
    braces = {name: f"{{{name}}}" for name in datasets.dataset.Wording._fields}
    problems = {Template(each).substitute(braces) for each in written("problem")}
    catalogue = entries("checks")
    # A doubt's problem is made in code.
    assert set(catalogue["clause"]) == problems - {"{problem}"}
    assert set(catalogue["advice"]) == written("advice")


def test_the_entries_for_corrections_are_their_reasons():
    assert set(entries()["correction"]) == {each.reason for each in CORRECTIONS}


def test_each_entry_has_the_same_fields_in_both_languages():
    pairs = [pair for table in entries().values() for pair in table.items()]
    assert [english for english, chinese in pairs if fields(english) != fields(chinese)] == []


def test_every_rule_of_every_suite_comes_out_in_chinese():
    messages = [
        f"a.xls, sheet 99, line 7: {filled(rule.problem)} (and 1,200 more). {rule.advice}".strip()
        for rule in RULES_IN_SUITES
        if rule.problem != "{problem}"
    ]
    assert untranslated(messages) == []


@pytest.mark.parametrize("kind", ["clause", "skip", "remark"])
def test_no_entry_is_shadowed_by_another(kind):
    fixed = {english: chinese for english, chinese in entries()[kind].items() if "{" not in english}
    assert {english: in_both(english).zh for english in fixed} == fixed


def test_every_rule_has_a_name():
    readers = "".join(
        file.read_text(encoding="utf-8")
        for file in (*(PACKAGE / "sources").rglob("*.py"), PACKAGE / "pipeline/intake.py")
    )
    # A reader's warning is a pair of its rule and its text.
    noted = re.findall(
        r'(?:notes(?:\.append\(| \+?= \[)\s*\(\s*|LeftOut\(|_leave_out\(file, )"(\w+)"', readers
    )
    assert "hidden_sheet" in noted
    assert {*noted, *(rule.rule for rule in RULES_IN_SUITES)} - RULES.keys() == set()


def test_every_rule_dataset_and_source_is_named_in_chinese():
    names = [*RULES.values(), *DATASETS.values(), *map(source_name, [*datasets.SOURCES, "tidy"])]
    assert [name.en for name in names if not HAN.search(name.zh)] == []


def test_a_source_keeps_its_users_label():
    assert source_name("tidy:{x}") == Text("Tidy table ({x})", "自行整理的表格（{x}）")
    assert source_name("new_source") == Text("new_source", "new_source")
