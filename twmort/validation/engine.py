"""Running expectations with Great Expectations, around its traps."""

import json
import re
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from twmort import telemetry
from twmort.errors import TwmortError
from twmort.suites import Rule

# Validations that share a process can pass falsely if they overlap.
_ONE_AT_A_TIME = threading.Lock()
# These judge each value by itself, so a column's distinct values stand for all its rows.
_BY_VALUE = re.compile(r"expect_column_values_to_(not_)?be_(between|in_set|null)")
# Numbers pass these if the least, the greatest and the missing ones among them do.
_BY_EXTREMES = re.compile(r"expect_column_values_to_(be_between|be_null|not_be_null)")
_FEW_ROWS = 2000

# Rules, and the view that they are put to.
Case = tuple[Sequence[Rule], pl.DataFrame]


@dataclass(frozen=True)
class _Question:
    """All that a verdict on a value depends on. `rule` is one of those that ask it."""

    expectation: str
    terms: str
    dtype: pl.DataType
    rule: str = field(compare=False)


class Judge:
    """Great Expectations' verdicts, for one run.

    An expectation costs far more than the values that it is put to. Many rules ask the same, such
    as whether `true` is in [true], so their values go together and none is asked about twice.
    """

    def __init__(self) -> None:
        self._asked: dict[_Question, pl.Series] = {}
        self._wrong: dict[_Question, pl.Series] = {}

    def offending_rows(
        self, rules: Sequence[Rule], view: pl.DataFrame, parameters: Mapping[str, Any]
    ) -> list[list[int]]:
        """For each rule, the positions of the rows that break it."""
        return self.offending_rows_of_each([(rules, view)], parameters)[0]

    def offending_rows_of_each(
        self, cases: Sequence[Case], parameters: Mapping[str, Any]
    ) -> list[list[list[int]]]:
        """As `offending_rows` for each case, in one batch."""
        put = {
            (case, position): _put(rule, view, parameters)
            for case, (rules, view) in enumerate(cases)
            for position, rule in enumerate(rules)
            if view.height
        }
        samples = {
            key: (question, _sample(question, column))
            for key, (question, column) in put.items()
            if _BY_VALUE.fullmatch(question.expectation)
        }
        self._ask(list(samples.values()))
        failed = {key: put[key] for key, each in samples.items() if self._breaks(*each).any()}
        self._ask([(question, column.unique()) for question, column in failed.values()])
        found = {key: self._breaks(*each).arg_true().to_list() for key, each in failed.items()}
        found |= {key: _validate([put[key]])[0] for key in put if key not in samples}
        return [
            [found.get((case, position), []) for position in range(len(rules))]
            for case, (rules, _) in enumerate(cases)
        ]

    def _ask(self, asking: Sequence[tuple[_Question, pl.Series]]) -> None:
        together: dict[_Question, list[pl.Series]] = {}
        for question, values in asking:
            together.setdefault(question, []).append(values)
        new = []
        for question, parts in together.items():
            values = pl.concat(parts).unique()
            self._wrong.setdefault(question, values.clear())
            values = values.filter(
                ~_among(values, self._asked.setdefault(question, values.clear()))
            )
            if len(values):
                new.append((question, values))
        for (question, values), wrong in zip(new, _validate(new), strict=True):
            self._wrong[question] = pl.concat([self._wrong[question], values.gather(wrong)])
            self._asked[question] = pl.concat([self._asked[question], values])

    def _breaks(self, question: _Question, values: pl.Series) -> pl.Series:
        return _among(values, self._wrong[question])


def _among(values: pl.Series, others: pl.Series) -> pl.Series:
    return values.is_in(others.implode(), nulls_equal=True)


def _put(
    rule: Rule, view: pl.DataFrame, parameters: Mapping[str, Any]
) -> tuple[_Question, pl.Series]:
    column = view[rule.kwargs["column"]]
    if column.dtype == pl.Null or (
        column.dtype.is_numeric() and _BY_EXTREMES.fullmatch(rule.expectation)
    ):
        column = column.cast(pl.Float64)
    terms = {
        name: parameters[term["$PARAMETER"]] if isinstance(term, dict) else term
        for name, term in rule.kwargs.items()
        if name != "column"
    }
    text = json.dumps(terms, sort_keys=True)
    return _Question(rule.expectation, text, column.dtype, rule.rule), column


def _sample(question: _Question, column: pl.Series) -> pl.Series:
    """Values that all pass only if the whole column does."""
    by_extremes = column.dtype == pl.Float64 and _BY_EXTREMES.fullmatch(question.expectation)
    if len(column) <= _FEW_ROWS or not by_extremes:
        return column.unique()
    missing = [None] * column.has_nulls() + [float("nan")] * column.is_nan().any()
    return pl.Series([column.min(), column.max(), *missing], dtype=pl.Float64)


def _validate(asking: Sequence[tuple[_Question, pl.Series]]) -> list[list[int]]:
    """Each question on its own column, in one batch."""
    if not asking:
        return []
    telemetry.switch_off()
    # The import takes several seconds, which a run with nothing to check never pays.
    import great_expectations as gx
    from great_expectations.data_context.types import base
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    longest = max(len(column) for _, column in asking)
    filled = {f"c{i}": c.extend_constant(c[0], longest - len(c)) for i, (_, c) in enumerate(asking)}
    frame = pl.DataFrame(filled).with_columns(pl.col(pl.String).cast(pl.Categorical)).to_pandas()
    with _ONE_AT_A_TIME:
        config = base.DataContextConfig(
            store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
            progress_bars=base.ProgressBarsConfig(globally=False),
        )
        context = gx.get_context(config, mode="ephemeral")
        # Built one by one, because a suite drops a misspelt expectation without a word.
        expectations = [
            ExpectationConfiguration(
                question.expectation, json.loads(question.terms) | {"column": name}
            ).to_domain_obj()
            for name, (question, _) in zip(filled, asking, strict=True)
        ]
        asset = context.data_sources.add_pandas("twmort").add_dataframe_asset("view")
        batch = asset.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": frame})
        suite = gx.ExpectationSuite("suite", expectations)
        results = batch.validate(suite, result_format="COMPLETE").results

    by_column = {r.expectation_config.kwargs["column"]: r for r in results if r.expectation_config}
    found = []
    for name, (question, column) in zip(filled, asking, strict=True):
        result = by_column.get(name)
        rows = result.result.get("unexpected_index_list") if result else None
        if result is None or rows is None or len(rows) != result.result["unexpected_count"]:
            raise TwmortError(
                f"the check {question.rule} did not run: {result and result.exception_info}"
            )
        found.append([row for row in rows if row < len(column)])
    return found
