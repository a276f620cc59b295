"""Staging the counts by area a few years at a time, as no year's figures depend on another's.

The one exception is exposure, which takes in the population at the end of the year before.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any

import polars as pl

from twmort.progress import track
from twmort.settings import Settings
from twmort.warehouse.deliveries import Delivered, Sources
from twmort.warehouse.memo import batches
from twmort.warehouse.partitions import fingerprint
from twmort.warehouse.staging import Staging

_YEAR = pl.col("year")


def settings_read(settings: Settings) -> dict[str, Any]:
    """Those that staging depends on."""
    return settings.model_dump(mode="json", include={"sources"}) | {
        "groups": list(settings.all_groups.items())
    }


class YearlyStaging:
    """`keys` has, for each year with counts, a checksum of the files and deliveries behind it."""

    def __init__(self, sources: Sources, settings: Settings) -> None:
        self.sources, self.settings = sources, settings
        self._counts = [each for each in sources.datasets if each.dataset.by_area]
        self._staged: list[tuple[list[int], Staging]] = []
        self._sizes = Counter[int]()
        for each in self._counts:
            sizes = each.slices.filter("in_force").group_by("year").agg(pl.col("row_count").sum())
            self._sizes.update(dict(sizes.rows()))

        behind: dict[int, list[Any]] = {year: [] for year in sorted(self._sizes)}
        for each in self._counts:
            carried = each.slices.filter(_carried_over(each))
            for ahead, slices in enumerate((each.slices, carried)):
                for year, i in sorted(slices.select(_YEAR + ahead, "file_id").unique().rows()):
                    file = sources.memo.file_keys[i], sources.files[i].delivery
                    behind.get(year, []).append((each.dataset.name, ahead, file))
        self.keys = {year: fingerprint(year, files) for year, files in behind.items()}

    def stage(self, years: Collection[int]) -> Iterator[tuple[list[int], Staging]]:
        """Batches of these years, each with a database that may also hold part of other years.

        They are kept for `take`, so that the core tables need not stage them again.
        """
        for batch in track(list(batches(sorted(years), self._sizes)), "batches of years"):
            self._staged.append((batch, self._of_years(batch)))
            yield self._staged[-1]

    def take(self, years: Collection[int]) -> Iterator[tuple[list[int], Staging]]:
        """As `stage`, but each database is the caller's to use up."""
        left = set(years)
        while self._staged:
            batch, staged = self._staged.pop(0)
            if wanted := sorted(left.intersection(batch)):
                left -= set(batch)
                yield wanted, staged
        for batch in track(list(batches(sorted(left), self._sizes)), "batches of years"):
            yield batch, self._of_years(batch)

    def whole(self) -> Staging:
        """All the years and datasets at once."""
        return Staging(self.sources, self.settings)

    def core(self) -> dict[str, pl.DataFrame]:
        """Every core table, built afresh and in one piece."""
        return self.whole().core()

    def _of_years(self, years: list[int]) -> Staging:
        counts = (
            each.where(_YEAR.is_in(years) | (_carried_over(each) & (_YEAR + 1).is_in(years)))
            for each in self._counts
        )
        return Staging(self.sources.having(c for c in counts if len(c.slices)), self.settings)


def _carried_over(delivered: Delivered) -> pl.Expr:
    """The slices that the next year may read too: counts of people at the year's end."""
    dataset = delivered.dataset
    return pl.col("month") == 12 if dataset.is_stock and "month" in dataset.keys else pl.lit(False)
