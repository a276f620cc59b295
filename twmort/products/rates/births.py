"""A year's live births by sex, from the best source at hand."""

import numpy as np
import polars as pl

from twmort.methods.arrays import Floats, ratio
from twmort.products.counts import PARTIAL, SEXES, Counts, Notes, with_both_sexes
from twmort.products.product import Inputs
from twmort.reference.areas import NATION


class Births:
    """`exposure` is by single age."""

    def __init__(self, inputs: Inputs, exposure: Counts) -> None:
        months = inputs.rows("core.monthly_events").drop_nulls("births")
        summed = (
            months.group_by("area_code", "basis")
            .agg(pl.col("births").sum(), pl.col("coverage").max(), pl.len(), sex=pl.lit("both"))
            .filter(len=12)
        )
        rows = pl.concat([inputs.rows("core.births"), summed], how="diagonal_relaxed")
        # Births by occurrence come before those by registration, and a year's before its months'.
        self._rows = rows.sort("basis", maintain_order=True).to_dicts()
        self._exposure = exposure

    def of(self, area: str) -> tuple[Floats, Notes] | None:
        """By SEXES, with their stand-ins. A county without any has its infants' share of the nation's."""
        infants = self._infants(area)
        for basis in ("occurrence", "registration"):
            own = [row for row in self._rows if (row["area_code"], row["basis"]) == (area, basis)]
            given = {row["sex"]: row["births"] for row in reversed(own)}
            births = np.array([given.get(sex, np.nan) for sex in SEXES.tolist()])
            births[2] = given.get("both", births[0] + births[1])
            if np.isnan(births[2]):
                continue
            marks = {
                "registered_births": basis == "registration",
                "births_by_sex_from_population": np.isnan(births).any(),
                PARTIAL: any(row["coverage"] == "partial" for row in own),
            }
            births = np.where(np.isnan(births), births[2] * ratio(infants, infants[2]), births)
            return births, Notes(mark for mark in marks if marks[mark])
        share = ratio(infants, self._infants(NATION))
        if area == NATION or np.isnan(share).any() or (nation := self.of(NATION)) is None:
            return None
        return nation[0] * share, nation[1] - {PARTIAL} | {"births_from_population"}

    def _infants(self, area: str) -> Floats:
        row = self._exposure.index.get(area)
        if row is None or not self._exposure.bounds[row, 1]:
            return np.full(3, np.nan)
        return with_both_sexes(self._exposure.values[row])[:, 0]
