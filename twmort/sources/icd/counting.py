"""From rows by ICD code to the counts of each dataset that they give."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import polars as pl

from twmort.datasets.causes import CANCER_DEATHS, DEATHS_BY_CAUSE, DEATHS_BY_ICD
from twmort.datasets.counts import INFANT_DEATHS
from twmort.datasets.dataset import Dataset
from twmort.errors import ReadError
from twmort.progress import spans
from twmort.reference import classifications
from twmort.reference.cancer_sites import SEX_OF_SITE
from twmort.reference.causes import OTHER
from twmort.reference.icd import Classification, places_of, reach_over, revision_in
from twmort.sources.icd.codes import spelt
from twmort.sources.icd.infants import infant_deaths
from twmort.sources.layout import Extract
from twmort.sources.totals import Total

CELL = ["source", "basis", "year", "area_code", "part", "sex", "age", "age_width"]
# A table of fewer chapters is an extract, such as of accidents, and not of all deaths.
_FEWEST_CHAPTERS = 3
# Among this many deaths, each of these chapters has some.
_ENOUGH_FOR_CHAPTERS = 1000
_MAJOR_CHAPTERS = ("neoplasms", "circulatory", "respiratory", "digestive", "external")
_DEATHS = pl.col("deaths")


class Grid(NamedTuple):
    """What a file covers, though it may have no row there."""

    # `line` and CELL.
    cells: pl.DataFrame
    # The ages in days at which its infants are divided.
    days: Collection[int]


def extracts(
    rows: pl.DataFrame, grid: Grid, totals: list[Total], notes: list[tuple[str, str]]
) -> list[Extract]:
    """`rows` has CELL, `line`, `icd` as written, `deaths`, and for infants `days` and `days_width`."""
    found: dict[Dataset, list[pl.DataFrame]] = {}
    years: dict[tuple[str, str], set[int]] = {}
    for own in rows.partition_by("source", "year"):
        year, source = own["year"][0], own["source"][0]
        table = _Table(own, grid.cells.filter(year=year, source=source))
        for dataset, counts in table.counts(grid.days):
            found.setdefault(dataset, []).append(counts)
        for note in table.notes:
            years.setdefault(note, set()).add(year)
    notes = notes + [(rule, f"in {spans(years[rule, text])}, {text}") for rule, text in years]
    coded = Extract(DEATHS_BY_ICD, pl.concat(found.pop(DEATHS_BY_ICD)), totals, notes)
    return [coded, *(Extract(dataset, pl.concat(parts)) for dataset, parts in found.items())]


class _Table:
    """One source's year."""

    def __init__(self, rows: pl.DataFrame, empty: pl.DataFrame) -> None:
        self.year, self.notes = rows["year"][0], list[tuple[str, str]]()
        codes, self.revision = spelt(rows, self.year)
        self.codes = {code: places_of(code) for code in codes.unique().sort()}
        self.rows = rows.with_columns(codes)
        self.rows = self.rows.with_columns(
            chapter=self._classed(classifications.chapters(self.revision))
        )
        self.is_whole = self.rows["chapter"].n_unique() >= _FEWEST_CHAPTERS
        self.empty = empty.select("line", *CELL)
        self._look_over()

    def counts(self, days: Collection[int]) -> Iterator[tuple[Dataset, pl.DataFrame]]:
        causes = classifications.causes(self.revision, self.year)
        sites = classifications.sites(self.revision)
        rows = self.rows.with_columns(cause=self._classed(causes), site=self._classed(sites))
        in_other_sex = pl.col("site").replace_strict(SEX_OF_SITE, default=None) != pl.col("sex")
        cancers = rows.filter(cause="cancer").with_columns(
            cause=pl.when(in_other_sex & (pl.col("sex") != "unknown"))
            .then(pl.lit(OTHER))
            .otherwise("site")
        )
        cells = pl.concat([rows.select("line", *CELL), self.empty])
        by_code = rows.with_columns(cause="icd")
        if self.is_whole:
            yield DEATHS_BY_ICD, _full_list(by_code, self.empty, min(self.codes))
            yield DEATHS_BY_CAUSE, _full_list(rows, cells.head(1).vstack(self.empty))
            yield CANCER_DEATHS, _full_list(cancers, cells)
            if (infants := infant_deaths(rows, days)) is not None:
                yield INFANT_DEATHS, infants
            return

        yield DEATHS_BY_ICD, _summed(by_code.with_columns(listing="chapter"))
        given = self._covered(rows)
        yield DEATHS_BY_CAUSE, _single_causes(rows, given)
        if "cancer" in given:
            yield CANCER_DEATHS, _full_list(cancers, cells)
        else:
            given += self._covered(cancers)
            yield CANCER_DEATHS, _single_causes(cancers, given)
        chapters = " and ".join(rows["chapter"].unique().sort())
        taken = f"for all deaths from {', '.join(given)}" if given else "for no whole cause"
        self.notes.append(
            (
                "some_codes_only",
                f"its codes are {chapters} only, so it is not taken for all deaths, but {taken}",
            )
        )

    def _classed(self, classification: Classification) -> pl.Expr:
        """A code that is too short to tell its class counts among the rest."""
        classes = {code: classification.classes(places) for code, places in self.codes.items()}
        if short := [code for code in classes if len(classes[code]) > 1]:
            self.notes.append(
                (
                    "short_code",
                    f"{', '.join(short)} would need a fourth character to tell the cause or site, and counts as other",
                )
            )
        names = [(found.pop() if len(found) == 1 else None) or OTHER for found in classes.values()]
        return pl.col("icd").replace_strict(list(classes), names)

    def _covered(self, rows: pl.DataFrame) -> list[str]:
        ranges, codes = classifications.ranges(self.revision), self.codes.values()
        return [name for name in rows["cause"].unique().sort() if reach_over(codes, ranges[name])]

    def _look_over(self) -> None:
        deaths = dict(self.rows.group_by("chapter").agg(_DEATHS.sum()).rows())
        if self.revision != revision_in(self.year):
            self.notes.append(
                (
                    "other_revision",
                    f"its codes are of ICD-{self.revision}, which the ministry did not use then; check the year",
                )
            )
        if deaths.get("nature_of_injury") and not deaths.get("external"):
            raise ReadError(
                f"the injuries of {self.year} are coded by their nature (S00 to T98), so accidents "
                "and suicides cannot be told; give their external causes (V01 to Y98)",
                self.rows.filter(chapter="nature_of_injury")["line"][0],
            )
        if any(map(deaths.get, classifications.NO_UNDERLYING_CAUSE)):
            self.notes.append(
                (
                    "no_underlying_cause",
                    "codes in S, T or Z are no underlying causes of death, and count as other",
                )
            )
        absent = [chapter for chapter in _MAJOR_CHAPTERS if chapter not in deaths]
        if self.is_whole and absent and sum(deaths.values()) >= _ENOUGH_FOR_CHAPTERS:
            self.notes.append(
                (
                    "chapter_absent",
                    f"it is taken for all deaths, though it has no {' or '.join(absent)} codes; "
                    "deliver an extract as one file for each chapter",
                )
            )


def _summed(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.group_by(*CELL, "cause", "listing", maintain_order=True).agg(
        pl.col("line").first(), _DEATHS.sum()
    )


def _single_causes(rows: pl.DataFrame, causes: list[str]) -> pl.DataFrame:
    return _summed(rows.filter(pl.col("cause").is_in(causes)).with_columns(listing="cause"))


def _full_list(rows: pl.DataFrame, cells: pl.DataFrame, filler: str = OTHER) -> pl.DataFrame:
    """With rows of no deaths that say which cells are covered, and that the list has a remainder."""
    zeros = cells.with_columns(cause=pl.lit(filler), deaths=0.0)
    return _summed(pl.concat([rows.select(zeros.columns), zeros]).with_columns(listing=pl.lit("")))
