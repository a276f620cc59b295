"""Our figures beside the official ones that have been delivered."""

import polars as pl

from twmort.products.frames import TABLE_COLUMNS
from twmort.products.product import Inputs, Need, Product, Result
from twmort.reference.causes import ALL

_KEYS = ["area_code", "sex", "age", "cause", "method", "measure", "counted_by"]


def compute(inputs: Inputs) -> Result:
    def long(
        table: str, measures: dict[str, str], *filters: pl.Expr, **keys: pl.Expr
    ) -> pl.DataFrame:
        """A table's columns as measures. Keys that it lacks take the official layout's defaults."""
        defaults = {
            "age": pl.lit(0, pl.Int16),
            "cause": pl.lit(ALL),
            "method": pl.lit("annual"),
            "counted_by": pl.lit(""),
        }
        rows = inputs.rows(table).filter(*filters or [pl.lit(True)])
        rows = rows.with_columns(
            **{k: v for k, v in defaults.items() if k not in rows.columns}
        ).with_columns(**keys)
        return pl.concat(
            rows.select(
                *_KEYS[:-2],
                measure=pl.lit(measure),
                counted_by="counted_by",
                ours=pl.col(column).cast(pl.Float64),
            )
            for column, measure in measures.items()
        )

    ours = pl.concat(
        [
            long(
                "mart.life_table",
                {c: "table_deaths" if c == "deaths" else c for c in TABLE_COLUMNS},
            ),
            long("mart.life_expectancy", {"life_expectancy": "life_expectancy"}),
            long(
                "mart.cause_deleted",
                {"life_expectancy": "cause_deleted_life_expectancy", "gain": "cause_deleted_gain"},
            ),
            long(
                "mart.standardised_rate",
                {name: name for name in ("deaths", "crude_rate", "sdr")},
                pl.col("standard") == "mohw",
                counted_by=pl.col("source"),
            ),
        ]
    ).unique(_KEYS, keep="first", maintain_order=True)
    # The register's own publisher is compared with the register's count, and all others with MOHW's.
    by_register = pl.col("publisher").str.to_lowercase() == "moi"
    is_count = pl.col("measure").is_in(["deaths", "crude_rate", "sdr"])
    official = inputs.rows("core.official_figures").with_columns(
        official="value",
        counted_by=pl.when(~is_count)
        .then(pl.lit(""))
        .when(by_register)
        .then(pl.lit("moi"))
        .otherwise(pl.lit("mohw")),
    )
    gap = pl.col("ours") - pl.col("official")
    rows = official.join(ours, _KEYS, "left", maintain_order="left").with_columns(
        gap=gap, relative_gap=gap / pl.col("official").replace(0, None)
    )
    return Result({"mart.reconciliation": [rows]})


PRODUCT = Product(
    name="reconciliation",
    tables=("mart.reconciliation",),
    needs=(
        Need("core.official_figures"),
        *(
            Need(f"mart.{name}", required=False)
            for name in ("life_table", "life_expectancy", "cause_deleted", "standardised_rate")
        ),
    ),
    compute=compute,
    settings=(),
)
