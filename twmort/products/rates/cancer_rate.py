"""Crude and standardised death rates for every area, by cancer site and sex."""

import polars as pl

from twmort.products.cause_counts import cause_counts
from twmort.products.product import Inputs, Need, Product, Result
from twmort.products.rates.death_rates import AGES, death_rates, exposure_of, rank_by
from twmort.reference.cancer_sites import SEX_OF_SITE


def compute(inputs: Inputs) -> Result:
    result, rows = Result(), inputs.rows("core.cancer_deaths").rename({"site": "cause"})
    sites = sorted(rows["cause"].unique())
    deaths = cause_counts(rows, AGES, sites)
    for frame in death_rates(inputs, deaths, exposure_of(inputs), sites, result):
        ranked = _in_their_sex(frame).with_columns(rank=rank_by("crude_rate"))
        result.add("mart.cancer_rate", ranked.with_columns(site="cause", source=pl.lit("mohw")))
    return result


def _in_their_sex(rates: pl.DataFrame) -> pl.DataFrame:
    """The ministry ranks a site of one sex among both sexes' by that sex's own rate."""
    only = pl.col("cause").replace_strict(SEX_OF_SITE, default=None)
    own = rates.filter(only == pl.col("sex"))
    return pl.concat([rates.filter(only.is_null()), own, own.with_columns(sex=pl.lit("both"))])


PRODUCT = Product(
    name="cancer_rate",
    tables=("mart.cancer_rate",),
    needs=(Need("core.cancer_deaths"), Need("core.exposure")),
    compute=compute,
    settings=("groups",),
)
