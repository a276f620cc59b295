"""The standardised losses that are forecast, as rows of one layout."""

import polars as pl

from twmort.products.product import Inputs

KEY = ["area_code", "sex", "cause", "measure"]
RATES = ("peyll_per_1000", "wypll_per_1000")
LOSS = "loss_ntd"


def loss_rows(inputs: Inputs) -> pl.DataFrame:
    """KEY, `year`, `value` with its `lower` and `upper` limits, and the labels."""
    standardised = pl.col("basis") == "standardised"
    lost = inputs.tables["mart.years_lost"].lazy().filter(standardised)
    amounts = inputs.tables["mart.economic_loss"].lazy().filter(standardised, method="published")
    parts = [
        rows.select(
            "year",
            *KEY[:-1],
            "coverage",
            "estimated_inputs",
            measure=pl.lit(name),
            value=name,
            lower=f"{name}_lower",
            upper=f"{name}_upper",
        )
        for name, rows in {**dict.fromkeys(RATES, lost), LOSS: amounts}.items()
    ]
    return pl.concat(parts).drop_nulls("value").collect()
