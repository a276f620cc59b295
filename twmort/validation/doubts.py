"""Putting the counts in force to the suite `belief`, and the doubts that stand after it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import polars as pl

from twmort.validation.belief import question
from twmort.validation.belief.doubt import AMOUNTS
from twmort.validation.belief.revisions import replaced_totals
from twmort.validation.belief.tallies import tallies_by_area, tallies_of_other
from twmort.validation.findings import Context
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.doubts import Doubt
from twmort.warehouse.journal import Check
from twmort.warehouse.staging import Staging
from twmort.warehouse.yearly import YearlyStaging

SUITE = "belief"
# Whoever has accepted one of these has vouched for the size of a count, though not for its pattern.
_ON_AMOUNTS = (
    "total_jumps",
    "mohw_against_moi",
    "townships_against_counties",
    "area_without_deaths",
)


class Tallies:
    """They are kept from run to run. The `missing` years of the counts by area are to be added."""

    def __init__(self, staging: YearlyStaging, basis: Any) -> None:
        self._sources, self._basis = staging.sources, basis
        self._kept = staging.sources.memo.by_year("checks.tallies", basis, staging.keys)
        self.missing = self._kept.missing

    def add(self, staged: Staging, years: list[int]) -> None:
        if wanted := [year for year in years if year in self.missing]:
            self._kept.add(**tallies_by_area(staged, wanted))

    def finish(self) -> dict[str, pl.DataFrame]:
        found, sources = self._kept.finish(), self._sources
        for each in (each for each in sources.datasets if each.dataset.belief.as_counts):
            name, basis = each.dataset.name, (self._basis, sources.identity(each))
            kept = sources.memo.whole(f"checks.tallies.{name}", basis)
            if kept.missing:
                # A copy, so that its rows are let go of.
                kept.add(**{name: tallies_of_other(replace(each))})
            found |= kept.finish()
        return found


def unvouched(tallied: dict[str, pl.DataFrame], sources: Sources, context: Context) -> pl.DataFrame:
    """The suite's view."""
    counts = (each for each in sources.datasets if each.dataset.by_area)
    replaced = {
        each.dataset.name: replaced_totals(each)
        for each in counts
        if not each.slices["latest"].all()
    }
    found = question(tallied, [file.name for file in context.files], replaced)
    for each in (each for each in context.accepted if each.rule in _ON_AMOUNTS):
        covered = found.select(each.covers()).to_series()
        covered |= found.with_columns(area_code="felt_in").select(each.covers()).to_series()
        found = found.filter(~(covered & pl.col("kind").is_in(AMOUNTS)))
    return found


def standing(checks: Iterable[Check]) -> list[Doubt]:
    """Those that nobody has given a reason for in the settings."""
    return [
        Doubt.of(row | {"sha256": check.sha256})
        for check in checks
        if check.suite == SUITE and not check.accepted
        for row in check.rows
    ]
