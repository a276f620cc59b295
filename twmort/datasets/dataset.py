"""What a tidy dataset declares."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl

TYPES: dict[str, type[pl.DataType]] = {
    "year": pl.Int16,
    "month": pl.Int8,
    "area_code": pl.String,
    "sex": pl.String,
    "age": pl.Int16,
    "age_width": pl.Int16,
    "cause": pl.String,
    "basis": pl.String,
    "country": pl.String,
    "covariate": pl.String,
    "measure": pl.String,
    "method": pl.String,
    "publisher": pl.String,
    "field": pl.String,
    "code": pl.Int32,
    "label": pl.String,
    "meaning": pl.String,
    "agrees": pl.Boolean,
    "period_start": pl.Date,
    "period_end": pl.Date,
    "population_group": pl.String,
    # Words for a value that a row's layout gives no meaning; null if there is none.
    "unknown_code": pl.String,
    # Empty in a full list of causes, which stands or falls as one; else the row's own cause.
    "listing": pl.String,
    "source": pl.String,
    "sheet": pl.String,
    "line": pl.Int32,
    # Tells apart rows that share a key for good reason, such as two areas that have since merged.
    "part": pl.Int32,
}
LINEAGE = ("source", "sheet", "line", "part")


@dataclass(frozen=True, eq=False)
class Dataset:
    """A tidy layout.

    A later delivery from the same source replaces all the rows that share its `scope`. `basis` is
    the default for datasets that count events by occurrence or by registration.
    """

    name: str
    keys: tuple[str, ...]
    values: tuple[str, ...]
    scope: tuple[str, ...]
    basis: str | None = None
    # Counts by area, to which precedence, sums of areas and the shared suites apply.
    by_area: bool = True
    # Columns that the tidy layout calls otherwise.
    tidy_names: Mapping[str, str] = field(default_factory=dict)
    # The types of its own columns, where neither TYPES nor a float will do.
    types: Mapping[str, type[pl.DataType]] = field(default_factory=dict)

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.keys, *self.values, *(["basis"] if self.basis else []))

    @property
    def grain(self) -> tuple[str, ...]:
        """The columns that tell one source's rows apart."""
        return tuple(dict.fromkeys((*self.keys, *self.scope)))

    @property
    def period(self) -> tuple[str, ...]:
        return tuple(key for key in self.keys if key in ("year", "month"))

    def tidy_name(self, column: str) -> str:
        return self.tidy_names.get(column, column)

    def period_text(self) -> pl.Expr:
        """`2014`, or `2014-06`."""
        parts = [pl.col(key).cast(pl.String).str.zfill(2) for key in self.period]
        return pl.concat_str(parts, separator="-")

    def total(self) -> pl.Expr:
        """One area's count in all. Rows for all causes or both sexes stand for the rest."""
        count = pl.col(self.values[-1])
        if "cause" not in self.keys and "sex" not in self.keys:
            return count.sum()
        is_total = pl.col("cause") == "all" if "cause" in self.keys else pl.col("sex") == "both"
        return pl.when(is_total.any()).then(count.filter(is_total).sum()).otherwise(count.sum())

    @property
    def schema(self) -> dict[str, type[pl.DataType]]:
        """The columns of a reader's rows. Counts are floats, as some populations have fractions."""
        types = {**TYPES, **self.types}
        return {
            name: types.get(name, pl.Float64) for name in (*self.columns, *self.scope, *LINEAGE)
        }
