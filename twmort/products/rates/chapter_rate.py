"""Crude and standardised death rates by ICD chapter."""

import polars as pl

from twmort.products.product import Inputs, Lineage, Need, Product, Result
from twmort.products.rates.coded_deaths import coded_deaths
from twmort.products.rates.death_rates import death_rates, exposure_of
from twmort.reference.classifications import CHAPTERS, NO_UNDERLYING_CAUSE, ranges


def compute(inputs: Inputs) -> Result:
    result = Result()
    deaths = coded_deaths(inputs.rows("core.deaths_by_icd"), CHAPTERS, ranges).counts
    unused = [
        name
        for name in NO_UNDERLYING_CAUSE
        if not (deaths.values[:, CHAPTERS.index(name)] > 0).any()
    ]
    for frame in death_rates(inputs, deaths, exposure_of(inputs), list(CHAPTERS), result):
        used = frame.filter(~pl.col("cause").is_in(unused))
        result.add("mart.chapter_rate", used.with_columns(chapter="cause", source=pl.lit("mohw")))
    return result


PRODUCT = Product(
    name="chapter_rate",
    tables=("mart.chapter_rate",),
    needs=(
        Need("core.deaths_by_icd"),
        # The same deaths are judged as deaths by cause, whose doubts mark these rates.
        Need("core.deaths_by_cause", required=False, columns=("year",)),
        Need("core.exposure"),
    ),
    compute=compute,
    settings=("groups",),
    lineage=lambda row: Lineage(any_cause=True),
)
