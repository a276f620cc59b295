"""Running expectations with Great Expectations, around its traps."""

import threading
from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from twmort import telemetry
from twmort.errors import TwmortError
from twmort.validation.suites import Rule

# Validations that share a process can pass falsely if they overlap.
_ONE_AT_A_TIME = threading.Lock()


def offending_rows(
    rules: Sequence[Rule], view: pl.DataFrame, parameters: Mapping[str, Any]
) -> list[list[int]]:
    """For each rule, the positions of the rows that break it."""
    if view.is_empty():
        return [[] for _ in rules]
    telemetry.switch_off()
    # The import takes several seconds, which a run with nothing to check never pays.
    import great_expectations as gx
    from great_expectations.data_context.types import base
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    columns = view.select(list(dict.fromkeys(rule.kwargs["column"] for rule in rules)))
    frame = columns.with_columns(pl.col(pl.String).cast(pl.Categorical)).to_pandas()
    with _ONE_AT_A_TIME:
        config = base.DataContextConfig(
            store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
            progress_bars=base.ProgressBarsConfig(globally=False),
        )
        context = gx.get_context(config, mode="ephemeral")
        # Built one by one, because a suite drops a misspelt expectation without a word.
        expectations = [
            ExpectationConfiguration(
                rule.expectation, dict(rule.kwargs), meta={"position": i}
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
        found.append(list(rows))
    return found
