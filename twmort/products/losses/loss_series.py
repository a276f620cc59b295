"""The standardised losses that are forecast, as rows of one layout."""

import polars as pl

from twmort.products.product import Inputs, Need

KEY = ["area_code", "sex", "cause", "measure"]
RATES = ("peyll_per_1000", "wypll_per_1000")
LOSS = "loss_ntd"

_LABELS = ("year", *KEY[:-1], "coverage", "estimated_inputs")


def series_needs(years_before: int) -> tuple[Need, ...]:
    def columns(*names: str) -> tuple[str, ...]:
        limits = (name + end for name in names for end in ("", "_lower", "_upper"))
        return (*_LABELS, "basis", *limits)

    return (
        Need("mart.years_lost", years_before, columns=columns(*RATES)),
        Need("mart.economic_loss", years_before, False, columns=("method", *columns(LOSS))),
    )


def loss_rows(inputs: Inputs) -> pl.DataFrame:
    """KEY, `year`, `value` with its `lower` and `upper` limits, and the labels."""
    standardised = pl.col("basis") == "standardised"
    lost = inputs.tables["mart.years_lost"].lazy().filter(standardised)
    amounts = inputs.tables["mart.economic_loss"].lazy().filter(standardised, method="published")
    parts = [
        rows.select(
            *_LABELS,
            measure=pl.lit(name),
            value=name,
            lower=f"{name}_lower",
            upper=f"{name}_upper",
        )
        for name, rows in {**dict.fromkeys(RATES, lost), LOSS: amounts}.items()
    ]
    return pl.concat(parts).drop_nulls("value").collect()
