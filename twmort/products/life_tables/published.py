"""Life tables that another product has published, as arrays again."""

from dataclasses import dataclass

import polars as pl

from twmort.methods.columns import LifeTable
from twmort.products.frames import TABLE_COLUMNS

KEYS = ["area_code", "sex"]
# The methods whose tables have single ages to 85 and over.
TO_85 = ("annual", "borrowed")
IN_GROUPS = "its life table is in age groups, as they have no bound at 85"


@dataclass(frozen=True)
class Published:
    """`about` has a row for each table, in the order of the arrays' first axis."""

    about: pl.DataFrame
    table: LifeTable

    def take(self, rows: list[int]) -> LifeTable:
        return LifeTable(
            self.table.ages, *(getattr(self.table, name)[rows] for name in TABLE_COLUMNS)
        )


def published_tables(rows: pl.DataFrame, *methods: str) -> Published | None:
    """Rows of mart.life_table, by methods that have the same ages."""
    rows = rows.filter(pl.col("method").is_in(methods)).sort(*KEYS, "year", "method", "age")
    about = rows.filter(age=0).drop(*TABLE_COLUMNS, "age", "age_width")
    if about.is_empty():
        return None
    columns = [rows[name].to_numpy().reshape(about.height, -1) for name in ("age", *TABLE_COLUMNS)]
    return Published(about, LifeTable(columns[0][0], *columns[1:]))
