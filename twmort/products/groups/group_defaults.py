"""The one default table of each group and sex."""

import numpy as np
import polars as pl

from twmort.products.groups.group_methods import METHODS, WITH_GOMPERTZ
from twmort.products.life_tables.life_table import possible_limit
from twmort.products.product import Inputs, Need
from twmort.reference.areas import NATION

NEEDS = tuple(
    Need(table, required=False, made_by="life_table")
    for table in ("mart.life_table", "mart.life_expectancy")
)

_TABLE = ["area_code", "sex", "method"]


def with_defaults(
    inputs: Inputs, graduated: list[pl.DataFrame], area_groups: list[str], references: list[str]
) -> list[pl.DataFrame]:
    """A group of areas has a default in mart.life_expectancy, so that table joins these as theirs.

    Any other's is its first table in the order of METHODS, and then of the references.
    """
    tables = _published(inputs, area_groups, references)
    if not graduated:
        return tables
    rows = pl.concat(graduated, how="diagonal_relaxed")
    method, reference = (
        pl.col(column).replace_strict({name: place for place, name in enumerate(names)})
        for column, names in (("method", [*METHODS, WITH_GOMPERTZ]), ("reference", references))
    )
    order = len(references) * method + reference
    taken = [f"{each['population_group'][0]} {each['sex'][0]}" for each in tables]
    cell = pl.concat_str("population_group", "sex", separator=" ")
    rows = rows.with_columns(is_default=(order == order.min().over(cell)) & ~cell.is_in(taken))
    return [rows, *(each.select(rows.columns).cast(rows.schema) for each in tables)]


def _published(inputs: Inputs, groups: list[str], references: list[str]) -> list[pl.DataFrame]:
    """The limits are those published, and between those ages their margins are interpolated."""
    figures = inputs.rows("mart.life_expectancy").filter("is_default").sort("age")
    reference = references[0] if NATION in figures["area_code"] else references[-1]
    limits = figures.filter(pl.col("area_code").is_in(groups)).partition_by(_TABLE, as_dict=True)
    rows, found = inputs.rows("mart.life_table").filter(pl.col("area_code").is_in(groups)), []
    for key, table in sorted(rows.sort("age").partition_by(_TABLE, as_dict=True).items()):
        if (known := limits.get(key)) is not None:
            value, ages = table["life_expectancy"].to_numpy(), table["age"].to_numpy()
            lower, upper = (
                value + np.interp(ages, known["age"], known[end] - known["life_expectancy"])
                for end in ("lower", "upper")
            )
            found.append(
                table.rename({"area_code": "population_group"}).with_columns(
                    lower=np.maximum(lower, 0.0),
                    upper=possible_limit(upper, value, ages),
                    reference=pl.lit(reference),
                    is_default=True,
                )
            )
    return found
