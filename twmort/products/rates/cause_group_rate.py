"""Crude and standardised death rates for the groups of causes in the settings."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from twmort.products.cause_counts import cause_counts, rows_by_cause
from twmort.products.product import Inputs, Lineage, Need, Product, Result
from twmort.products.rates.coded_deaths import CodedDeaths, coded_deaths
from twmort.products.rates.death_rates import AGES, death_rates, exposure_of
from twmort.settings.cause_groups import CauseGroup

Groups = Mapping[str, CauseGroup]


def compute(inputs: Inputs) -> Result:
    result, exposure, groups = Result(), exposure_of(inputs), inputs.settings.cause_groups
    listed = {name: group for name, group in groups.items() if not group.needs_codes}
    coded = {name: group for name, group in groups.items() if group.needs_codes}
    for own, count, reason in (
        (listed, _by_cause, "one of its causes is not among those delivered for the year"),
        (coded, _by_code, "the year has no deaths by ICD code that cover its ranges"),
    ):
        found = count(inputs, own) if own else None
        result.skipped += [
            (None, f"{name}: {reason}")
            for place, name in enumerate(own)
            if found is None or np.isnan(found.counts.values[:, place]).all()
        ]
        if found is None:
            continue
        for frame in death_rates(inputs, found.counts, exposure, list(own), result):
            rows = found.labelled(frame).with_columns(cause_group="cause", source=pl.lit("mohw"))
            result.add("mart.cause_group_rate", rows)
    return result


def _by_cause(inputs: Inputs, groups: Groups) -> CodedDeaths | None:
    rows = rows_by_cause(inputs).filter(source="mohw")
    causes = sorted(
        {*rows["cause"].unique(), *(cause for group in groups.values() for cause in group.causes)}
    )
    if rows.is_empty():
        return None
    deaths = cause_counts(rows, AGES, causes)
    sums = [
        deaths.values[:, np.isin(causes, group.causes)].sum(axis=1) for group in groups.values()
    ]
    return CodedDeaths(replace(deaths, values=np.stack(sums, axis=1)))


def _by_code(inputs: Inputs, groups: Groups) -> CodedDeaths | None:
    def ranges(revision: int) -> dict[str, list[range]]:
        return {name: group.ranges(revision) for name, group in groups.items()}

    rows = inputs.rows("core.deaths_by_icd")
    return coded_deaths(rows, list(groups), ranges) if rows.height else None


PRODUCT = Product(
    name="cause_group_rate",
    tables=("mart.cause_group_rate",),
    needs=(
        Need("core.deaths_by_cause", alternative="core.deaths_by_icd"),
        Need("core.deaths_by_icd", required=False),
        Need("core.deaths", required=False),
        Need("core.exposure"),
    ),
    compute=compute,
    settings=("groups", "cause_groups"),
    only_with="cause_groups",
    lineage=lambda row: Lineage(without_datasets=("deaths",), any_cause=True),
)
