"""Running expectations with Great Expectations, around its traps."""

import hashlib
import re
import threading
from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from twmort import telemetry
from twmort.errors import TwmortError
from twmort.suites import Rule

# Validations that share a process can pass falsely if they overlap.
_ONE_AT_A_TIME = threading.Lock()
# These judge each value by itself, so a column's distinct values stand for all its rows.
_BY_VALUE = re.compile(r"expect_column_values_to_(not_)?be_(between|in_set|null)")
# Many rules put the same question, such as whether `true` is in [true]. Each is asked once.
_VERDICTS: dict[str, list[int]] = {}
_MOST_VALUES_REMEMBERED = 1000
_MOST_VERDICTS = 5000


def offending_rows(
    rules: Sequence[Rule], view: pl.DataFrame, parameters: Mapping[str, Any]
) -> list[list[int]]:
    """For each rule, the positions of the rows that break it."""
    found: dict[int, list[int]] = {}
    if view.height:
        by_value = [rule for rule in rules if _BY_VALUE.fullmatch(rule.expectation)]
        others = [rule for rule in rules if rule not in by_value]
        columns = [view[rule.kwargs["column"]] for rule in others]
        verdicts = [*_by_value(by_value, view, parameters), *_validate(others, columns, parameters)]
        found = dict(zip(map(id, [*by_value, *others]), verdicts, strict=True))
    return [found.get(id(rule), []) for rule in rules]


def forget_verdicts() -> None:
    _VERDICTS.clear()


def _by_value(
    rules: Sequence[Rule], view: pl.DataFrame, parameters: Mapping[str, Any]
) -> list[list[int]]:
    columns = [view[rule.kwargs["column"]] for rule in rules]
    distinct = [column.unique(maintain_order=True) for column in columns]
    questions = [
        _question(rule, values, parameters) for rule, values in zip(rules, distinct, strict=True)
    ]
    verdicts = {i: _VERDICTS.get(question or "") for i, question in enumerate(questions)}
    new = [i for i, verdict in verdicts.items() if verdict is None]
    if len(_VERDICTS) > _MOST_VERDICTS:
        forget_verdicts()
    for i, verdict in zip(
        new, _validate([rules[i] for i in new], [distinct[i] for i in new], parameters), strict=True
    ):
        verdicts[i] = verdict
        if question := questions[i]:
            _VERDICTS[question] = verdict
    return [
        column.is_in(values[wrong].implode(), nulls_equal=True).arg_true().to_list()
        if wrong
        else []
        for column, values, wrong in zip(columns, distinct, verdicts.values(), strict=True)
    ]


def _question(rule: Rule, values: pl.Series, parameters: Mapping[str, Any]) -> str | None:
    """All that a verdict depends on. None if that is too much to keep."""
    if len(values) > _MOST_VALUES_REMEMBERED:
        return None
    terms = {
        name: parameters.get(term["$PARAMETER"]) if isinstance(term, dict) else term
        for name, term in rule.kwargs.items()
        if name != "column"
    }
    return hashlib.sha256(
        repr((rule.expectation, terms, values.dtype, values.to_list())).encode()
    ).hexdigest()


def _validate(
    rules: Sequence[Rule], columns: Sequence[pl.Series], parameters: Mapping[str, Any]
) -> list[list[int]]:
    """Each rule on its own column, in one batch."""
    if not rules:
        return []
    telemetry.switch_off()
    # The import takes several seconds, which a run with nothing to check never pays.
    import great_expectations as gx
    from great_expectations.data_context.types import base
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    longest = max(map(len, columns))
    filled = {f"c{i}": c.extend_constant(c[0], longest - len(c)) for i, c in enumerate(columns)}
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
                rule.expectation, rule.kwargs | {"column": f"c{i}"}, meta={"position": i}
            ).to_domain_obj()
            for i, rule in enumerate(rules)
        ]
        asset = context.data_sources.add_pandas("twmort").add_dataframe_asset("view")
        batch = asset.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": frame})
        results = batch.validate(
            gx.ExpectationSuite("suite", expectations),
            result_format="COMPLETE",
            expectation_parameters=dict(parameters),
        ).results

    by_position = {
        r.expectation_config.meta["position"]: r for r in results if r.expectation_config
    }
    found = []
    for position, rule in enumerate(rules):
        result = by_position.get(position)
        rows = result.result.get("unexpected_index_list") if result else None
        if result is None or rows is None or len(rows) != result.result["unexpected_count"]:
            raise TwmortError(
                f"the check {rule.rule} did not run: {result and result.exception_info}"
            )
        found.append([row for row in rows if row < len(columns[position])])
    return found
