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
from twmort.sources.layout import Extract, NotOurs
from twmort.sources.totals import Total

CELL = ["source", "basis", "year", "area_code", "part", "sex", "age", "age_width"]
# A table of fewer chapters is an extract, such as of accidents, and not of all deaths.
_FEWEST_CHAPTERS = 3
# Among this many deaths, each of these chapters has some, and so have the causes in no list.
_ENOUGH_FOR_CHAPTERS = 1000
_MAJOR_CHAPTERS = ("neoplasms", "circulatory", "respiratory", "digestive", "external")
# A table of fewer codes may have one for each kind of death, so what it lacks says little.
_ENOUGH_CODES = 30
# Among this many deaths there are both sexes and the old; and among this many, infants.
_ENOUGH_FOR_SEXES, _ENOUGH_FOR_INFANTS = 100, 5000
_OLD = 80
# Two sums of fewer deaths can be alike by chance.
ENOUGH_TO_MATCH = 20
_DEATHS = pl.col("deaths")
_SEX_OF_SITE = pl.col("site").replace_strict(SEX_OF_SITE, default=None)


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
    first, *others = ((dataset, pl.concat(parts)) for dataset, parts in found.items())
    return [Extract(*first, totals, notes), *(Extract(*each) for each in others)]


class _Table:
    """One source's year."""

    def __init__(self, rows: pl.DataFrame, empty: pl.DataFrame) -> None:
        self.year, self.notes = rows["year"][0], list[tuple[str, str]]()
        codes, self.revision = spelt(rows, self.year)
        self.codes = {code: places_of(code) for code in codes.unique().sort()}
        self.rows = rows.with_columns(codes)
        self.rows = self.rows.with_columns(
            chapter=self._classed(classifications.chapters(self.revision)),
            cause=self._classed(classifications.causes(self.revision, self.year)),
            site=self._classed(classifications.sites(self.revision)),
        )
        written = rows["icd"].str.strip_chars('=" ').filter(codes.str.contains("^E[89][0-9]{2}"))
        if written.str.contains("^[eE]").n_unique() > 1:
            self.notes.append(
                (
                    "no_underlying_cause",
                    "codes from 800 are written with and without an E, and all count as external "
                    "causes; remove those without if they are the nature of an injury",
                )
            )
        self.deaths = float(rows["deaths"].sum())
        self.lacks = self._lacks()
        self.is_broad = self.rows["chapter"].n_unique() >= _FEWEST_CHAPTERS
        self.is_whole = self.is_broad and not (self.lacks and len(self.codes) >= _ENOUGH_CODES)
        self.empty = empty.select("line", *CELL).filter(self._could_be_empty())
        self._look_over()

    def counts(self, days: Collection[int]) -> Iterator[tuple[Dataset, pl.DataFrame]]:
        rows = self.rows
        in_other_sex = pl.col("sex") != _SEX_OF_SITE
        cancers = rows.filter(cause="cancer").with_columns(
            cause=pl.when(in_other_sex & (pl.col("sex") != "unknown"))
            .then(pl.lit(OTHER))
            .otherwise("site")
        )
        cells = pl.concat([rows.select("line", *CELL), self.empty])
        by_code = rows.with_columns(cause="icd")
        if self._has_infants_only():
            if (infants := infant_deaths(rows, days)) is None:
                raise NotOurs("a table of infant deaths by ICD code", "it has no ages in days")
            self.notes.append(("some_codes_only", "it has infants only, so it gives no causes"))
            yield INFANT_DEATHS, infants
            return
        if self.is_whole:
            yield DEATHS_BY_ICD, _full_list(by_code, self.empty, min(self.codes))
            yield DEATHS_BY_CAUSE, _full_list(rows, cells.head(1).vstack(self.empty))
            yield CANCER_DEATHS, _full_list(cancers, cells)
            if (infants := infant_deaths(rows, days)) is not None:
                yield INFANT_DEATHS, infants
            return

        # A code has one listing whatever file it comes in, so no two files can both count it.
        listing = pl.when(pl.col("cause") == OTHER).then("chapter").otherwise("cause")
        yield DEATHS_BY_ICD, self._listings(rows.with_columns(cause="icd", listing=listing))
        given = self._covered(rows)
        yield DEATHS_BY_CAUSE, self._single_causes(rows, given)
        if "cancer" in given:
            yield CANCER_DEATHS, _full_list(cancers, cells)
        else:
            given += self._covered(cancers)
            yield CANCER_DEATHS, self._single_causes(cancers, given)
        why = self.lacks
        if not self.is_broad:
            why = f"its codes are {' and '.join(rows['chapter'].unique().sort())} only"
        taken = (
            f"for all deaths from {', '.join(given)}; withdraw it if it lacks some of those"
            if given
            else "for no whole cause"
        )
        self.notes.append(
            ("some_codes_only", f"{why}, so it is not taken for all deaths, but {taken}")
        )

    def _lacks(self) -> str | None:
        """What a table of all deaths would have."""
        if self.deaths < _ENOUGH_FOR_CHAPTERS:
            return None
        if absent := [each for each in _MAJOR_CHAPTERS if each not in self.rows["chapter"]]:
            return f"it has no {' or '.join(absent)} codes"
        return None if OTHER in self.rows["cause"] else "it has no code outside the listed causes"

    def _has_infants_only(self) -> bool:
        is_infant = pl.col("age").eq_missing(0) & pl.col("age_width").eq_missing(1)
        return self.is_broad and self.rows.select(is_infant.all()).item()

    def _could_be_empty(self) -> pl.Expr:
        """A sex or an end of life that is absent beyond chance has been left out, and is not zero."""
        rows, age, kept = self.rows, pl.col("age"), pl.lit(True)
        if self.deaths < _ENOUGH_FOR_SEXES:
            return kept
        of_one_sex = _SEX_OF_SITE.is_not_null() | (pl.col("chapter") == "pregnancy")
        if not rows.select(of_one_sex.all()).item():
            kept &= pl.col("sex").is_in(rows["sex"].unique().implode())
        youngest, oldest = rows.select(age.min(), oldest=age.max()).row(0)
        if self.is_whole and oldest is not None:
            kept &= age.is_null() | (age <= oldest) | (oldest >= _OLD)
            kept &= age.is_null() | (age >= youngest) | (self.deaths < _ENOUGH_FOR_INFANTS)
        return kept

    def _single_causes(self, rows: pl.DataFrame, causes: list[str]) -> pl.DataFrame:
        own = rows.filter(pl.col("cause").is_in(causes))
        return self._listings(own.with_columns(listing="cause"))

    def _listings(self, rows: pl.DataFrame) -> pl.DataFrame:
        """With rows of no deaths that say which cells each covers."""
        fillers = rows.group_by("listing", maintain_order=True).agg(pl.col("cause").min())
        zeros = self.empty.join(fillers, how="cross", maintain_order="left_right")
        zeros = zeros.with_columns(deaths=0.0)
        return _summed(pl.concat([rows.select(zeros.columns), zeros]))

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
        if deaths.get("nature_of_injury", 0) >= max(deaths.get("external", 0) / 2, ENOUGH_TO_MATCH):
            raise ReadError(
                f"many injuries of {self.year} are coded by their nature (S00 to T98) beside their "
                "external causes, and those deaths would count twice; keep only V01 to Y98",
                self.rows.filter(chapter="nature_of_injury")["line"][0],
            )
        if any(map(deaths.get, classifications.NO_UNDERLYING_CAUSE)):
            self.notes.append(
                (
                    "no_underlying_cause",
                    "codes in S, T or Z are no underlying causes of death, and count as other",
                )
            )
        if self.is_whole and self.lacks:
            self.notes.append(
                (
                    "chapter_absent",
                    f"it is taken for all deaths, though {self.lacks}; "
                    "deliver an extract as one file for each chapter",
                )
            )


def _summed(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.group_by(*CELL, "cause", "listing", maintain_order=True).agg(
        pl.col("line").first(), _DEATHS.sum()
    )


def _full_list(rows: pl.DataFrame, cells: pl.DataFrame, filler: str = OTHER) -> pl.DataFrame:
    """With rows of no deaths that say which cells are covered, and that the list has a remainder."""
    zeros = cells.with_columns(cause=pl.lit(filler), deaths=0.0)
    return _summed(pl.concat([rows.select(zeros.columns), zeros]).with_columns(listing=pl.lit("")))
