"""A release's tables, and the products computed afresh from them for a paper's period."""

from collections.abc import Collection, Sequence
from functools import cached_property

import polars as pl

from twmort.products.product import Inputs, Product
from twmort.questions.release import Release, conditions
from twmort.settings import Settings
from twmort.warehouse.frames import empty_frame


class Evidence:
    """It only reads. What it computes stays in memory."""

    def __init__(self, release: Release) -> None:
        self.release = release
        self._read: dict[str, pl.DataFrame] = {}

    @cached_property
    def settings(self) -> Settings:
        """The release's own, in the sections that bear on a paper's figures."""
        given = self.release.manifest.settings
        return Settings.model_validate({key: given.get(key, {}) for key in ("excess", "losses")})

    def rows(self, table: str, /, **equal: object) -> pl.DataFrame:
        """With today's columns, which an older release may lack. A list stands for any of its values."""
        key = f"{table} {equal}"
        if key not in self._read:
            parts = [empty_frame(table)]
            if self.release.has(table):
                test, values = conditions(equal)
                parts.append(self.release.frame(f"from {table} where {test} order by all", *values))
            self._read[key] = pl.concat(parts, how="diagonal_relaxed")
        return self._read[key]

    def inputs(
        self,
        product: Product,
        year: int,
        settings: Settings,
        areas: Sequence[str] = (),
        within: Collection[int] | None = None,
    ) -> Inputs:
        """What a run would give the product for a year, but of these areas and years alone."""
        tables = {}
        for need in product.needs:
            by_area = areas and "area_code" in empty_frame(need.table)
            rows = self.rows(need.table, **({"area_code": list(areas)} if by_area else {}))
            held = {each for each in rows["year"].unique() if within is None or each in within}
            wanted = held & set(need.years_read(year, held, settings))
            tables[need.table] = rows.filter(pl.col("year").is_in(wanted))
        return Inputs(year, tables, settings)


def computed(product: Product, inputs: Inputs) -> dict[str, pl.DataFrame]:
    """Each of the product's tables, empty if it lacks an input that it requires."""
    ready = all(
        any(table and inputs.tables[table].height for table in (need.table, need.alternative))
        for need in product.needs
        if need.required
    )
    made = product.compute(inputs).tables if ready else {}
    return {
        table: pl.concat([empty_frame(table), *made.get(table, [])], how="diagonal_relaxed")
        for table in product.tables
    }
