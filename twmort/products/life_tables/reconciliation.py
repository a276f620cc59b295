"""Our figures beside the official ones that have been delivered."""

import polars as pl

from twmort.products.life_tables.official_gaps import agrees, known_reason
from twmort.products.life_tables.own_figures import KEYS, NEEDS, own_figures
from twmort.products.product import Inputs, Need, Product, Result


def compute(inputs: Inputs) -> Result:
    official = inputs.rows("core.official_figures").drop("chosen_source")
    # The register's own publisher is compared with the register's count, and all others with MOHW's.
    by_register = pl.col("publisher").str.to_lowercase() == "moi"
    official = official.rename({"value": "official"}).with_columns(
        counted_by=pl.when(by_register).then(pl.lit("moi")).otherwise(pl.lit("mohw"))
    )
    ours = own_figures(inputs, official)
    gap = pl.col("ours") - pl.col("official")
    rows = (
        official.join(ours, KEYS, "left", nulls_equal=True, maintain_order="left")
        .with_columns(gap=gap, relative_gap=gap / pl.col("official").replace(0, None))
        .with_columns(agrees=agrees())
        .with_columns(known_reason=pl.when(~pl.col("agrees")).then(known_reason()))
    )
    return Result({"mart.reconciliation": [rows]})


PRODUCT = Product(
    name="reconciliation",
    tables=("mart.reconciliation",),
    needs=(Need("core.official_figures"), *NEEDS),
    compute=compute,
    settings=(),
)
