"""Crude and standardised death rates for every area, by cause and sex."""

import polars as pl

from twmort.products.cause_counts import cause_counts, rows_by_cause
from twmort.products.product import Inputs, Lineage, Need, Product, Result
from twmort.products.rates.death_rates import AGES, death_rates, exposure_of


def compute(inputs: Inputs) -> Result:
    result, exposure, both_sources = Result(), exposure_of(inputs), rows_by_cause(inputs)
    for source in sorted(both_sources["source"].unique()):
        rows = both_sources.filter(source=source)
        causes = sorted(rows["cause"].unique())
        deaths = cause_counts(rows, AGES, causes)
        for frame in death_rates(inputs, deaths, exposure, causes, result):
            result.add("mart.standardised_rate", frame.with_columns(source=pl.lit(source)))
    return result


PRODUCT = Product(
    name="standardised_rate",
    tables=("mart.standardised_rate",),
    needs=(
        Need("core.deaths", alternative="core.deaths_by_cause"),
        Need("core.deaths_by_cause", required=False),
        Need("core.exposure"),
    ),
    compute=compute,
    settings=("groups",),
    lineage=lambda row: Lineage(
        without_datasets=("deaths_by_cause" if row["source"] == "moi" else "deaths",)
    ),
)
