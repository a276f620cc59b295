"""The judge's short cuts give the verdicts that each row would get by itself."""

import polars as pl
import pytest

from twmort.suites import Rule
from twmort.validation import engine
from twmort.validation.engine import Judge

NAN, INF = float("nan"), float("inf")


def rule(kind, **terms):
    return Rule(
        rule=kind,
        view="rows",
        expectation=f"expect_column_values_to_{kind}",
        kwargs={"column": "a", **terms},
        problem="",
    )


def view(*values):
    return pl.DataFrame({"a": values})


@pytest.fixture
def batches(monkeypatch):
    """The values in each call to Great Expectations."""
    calls, validate = [], engine._validate

    def spy(asking):
        if asking:
            calls.append([sorted(values) for _, values in asking])
        return validate(asking)

    monkeypatch.setattr(engine, "_validate", spy)
    return calls


@pytest.mark.parametrize("filler", [0, 5000])
def test_short_and_long_columns_get_the_same_verdicts(filler):
    rules = [
        rule("be_between", min_value=0, max_value={"$PARAMETER": "most"}),
        rule("be_between", min_value=0, strict_min=True),
        rule("not_be_null"),
    ]
    ordinary = [1 + i / 5000 for i in range(filler)]
    cases = [
        (rules, view(1.0, -2.0, -1.0, 0.0, None, 10.0, 11.0, INF, NAN, -1.0, *ordinary)),
        (rules, view(1.0, NAN, *ordinary)),
        (rules, view(1.0, None, *ordinary)),
        (rules, view(*[None] * (filler + 1))),
        (rules, view()),
    ]
    assert Judge().offending_rows_of_each(cases, {"most": 10}) == [
        [[1, 2, 6, 7, 9], [1, 2, 3, 9], [4, 8]],
        [[], [], [1]],
        [[], [], [1]],
        [[], [], list(range(filler + 1))],
        [[], [], []],
    ]


def test_a_question_is_put_once_for_all_the_views_that_ask_it(batches):
    judge, rules = Judge(), [rule("be_in_set", value_set=["x", "y"])]
    cases = [(rules, view("x", "z", "x")), (rules, view("z", "y"))]
    assert judge.offending_rows_of_each(cases, {}) == [[[1]], [[0]]]
    assert judge.offending_rows(rules, view("y", "z"), {}) == [[1]]
    assert judge.offending_rows(rules, view("w", "x"), {}) == [[0]]
    assert batches == [[["x", "y", "z"]], [["w"]]]


def test_another_parameter_makes_another_question():
    judge, rules = Judge(), [rule("be_between", max_value={"$PARAMETER": "most"})]
    assert judge.offending_rows(rules, view(1, 5), {"most": 9}) == [[]]
    assert judge.offending_rows(rules, view(1, 5), {"most": 4}) == [[1]]


def test_a_rule_on_the_column_as_a_whole_sees_just_its_rows():
    cases = [([rule("be_unique")], view(1, 2)), ([rule("be_unique")], view(1, 2, 3, 2))]
    assert Judge().offending_rows_of_each(cases, {}) == [[[]], [[1, 3]]]
