"""Two places or periods side by side: their gap, and the ages and causes that make it up."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import polars as pl

from twmort.errors import UsageError
from twmort.methods import abridged_ages, common_ages
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.decomposition import arriaga, arriaga_by_cause
from twmort.methods.gaps import difference, quotient
from twmort.products.cause_counts import PRIOR_DEATHS
from twmort.products.counts import Notes
from twmort.products.frames import area_axis, long_frame
from twmort.products.life_tables.life_table import POOLED_YEARS
from twmort.products.resting import DOUBTFUL
from twmort.progress import spans
from twmort.questions import places
from twmort.questions.asking import Answer, Asking, Unanswerable, noted
from twmort.questions.bands import Band, joined
from twmort.questions.causes import ALL_CAUSES, Cause
from twmort.questions.expectancies import table_with
from twmort.questions.measures import (
    LIFE_EXPECTANCY,
    MEASURES,
    NAMES,
    SDR,
    Figure,
    Measure,
    of_sex,
)
from twmort.questions.places import REST, Place, Places
from twmort.questions.pools import Cell
from twmort.questions.release import Release
from twmort.questions.selection import Flags, Selection, Typed, each, one_of, select, years_of
from twmort.reference.areas import COUNTIES, NATION


def compare(
    release: Release,
    a: Typed,
    b: Typed,
    flags: Flags,
    measure: str | None = None,
    against_year: Typed = None,
) -> Answer:
    """`a` less `b`. With other years for it, `b` is by default `a` again.

    The measure is life expectancy, unless causes or a closed band of ages are selected.
    """
    if flags.get("area") or flags.get("within"):
        raise UsageError("compare takes its areas as A and B; join several with commas")
    given = select(release, flags | {"area": a})
    if "area" in given.by:
        raise UsageError("compare has two sides, and cannot go --by area; rates can")
    other_years, first = years_of(against_year), given.places[0]
    if b is None and not other_years:
        raise UsageError("name a second area, or rest, or give --against-year")
    if other_years and "year" in given.by:
        raise UsageError("--by year compares each year with itself, so leave out --against-year")
    second = first if b is None else against(release, first, b)
    whole = _whole(given)
    band, cause = whole.bands[0], whole.causes[0]
    usual = LIFE_EXPECTANCY if cause == ALL_CAUSES and band == Band.of(band.first) else SDR
    how = Measure(one_of("measure", measure or usual, MEASURES), release, whole, [second])
    by_cause = Asking(release, replace(given, bands=[band]), [second])
    sides = [first] if other_years else [first, second]
    years = given.years or _default_years(how, by_cause, sides)
    if first.terms == second.terms and (other_years or years) == years:
        raise UsageError("the two sides are the same; name another area, or --against-year")

    frames, lacks, doubts = [], [], []
    periods = [[year] for year in years] if "year" in given.by else [years]
    for period, sex in product(periods, given.sexes):
        cells = [(period, first), (other_years or period, second)]
        try:
            figures = [how.figure(cell, sex, band, cause) for cell in cells]
            if given.by & {"age", "cause"}:
                rows = _Parts(how, by_cause, cells, sex, figures).rows(given)
            else:
                rows = _gap(how, cells, figures, sex, cause)
        except Unanswerable as error:
            lacks.append((error, cells))
            continue
        keys = {"year": period[0], "sex": sex}
        split = [pl.lit(keys[key]).alias(key) for key in keys if key in given.by]
        frames.append(rows.select(*split, pl.all(), **cautions(figures)))
        doubts += [doubt for figure in figures for doubt in figure.doubts]
    if not frames:
        raise refusal(lacks[0][0], lacks[0][1], how.asking, *[by_cause] * ("cause" in given.by))
    versus = f"{second.words.en}{f' in {spans(other_years)}' if other_years else ''}"
    return Answer(
        pl.concat(frames),
        how.asking.about(NAMES[how.name], years, f"{first.words.en} (a) less {versus} (b)"),
        [
            *noted("Left out", [f"{error}." for error, _ in lacks]),
            *noted("In doubt", doubts),
            *(by_cause.folded(cells) if "cause" in given.by or cause != ALL_CAUSES else []),
            *([] if how.is_rate else _as_published(cells)),
            *by_cause.later_years(years[-1], "--source moi" if how.is_rate else "--year"),
        ],
    )


def _as_published(cells: Sequence[Cell]) -> list[str]:
    years = [own for own, place in cells if place.name in COUNTIES and len(own) == 1]
    note = "A county's published life expectancy pools {} years, and this is of one year alone."
    return [note.format(POOLED_YEARS)] * bool(years)


def against(release: Release, place: Place, typed: Typed) -> Place:
    names = each("the other area", typed)
    if [name.lower() for name in names] == [REST]:
        return place.rest()
    return places.pooled(list(map(Places(release).named, names)))


def refusal(error: Unanswerable, cells: Sequence[Cell], *askings: Asking) -> Unanswerable:
    """The error, with the nearest selection if it is counts that are missing."""
    for asking, cell in product(askings, cells):
        if not asking.counts(asking.counted.pool([cell])).all():
            return asking.refusal(cell)
    return error


def cautions(figures: Sequence[Figure]) -> dict[str, pl.Expr]:
    """What is made of several figures is as sound as the weakest, and has all their stand-ins."""
    found = sorted((f.reliability for f in figures), key=lambda r: (r != DOUBTFUL, r == "reliable"))
    labels = area_axis([""], [Notes().union(*(f.notes for f in figures))]).row(0, named=True)
    columns = {"reliability": found[0]} | labels
    return {name: pl.lit(columns[name], pl.String) for name in columns if name != "area_code"}


def _whole(given: Selection) -> Selection:
    """Without the splits by age and cause, which are parts of one gap."""
    causes = [given.known.pooled(given.causes)]
    if given.listing == "site":
        causes = [given.known.named("all_cancers")]
    return replace(given, bands=[joined(given.bands)], causes=causes, listing=None)


def _default_years(how: Measure, by_cause: Asking, sides: list[Place]) -> list[int]:
    """Those of the health ministry's deaths, so that a gap and its parts are of one year."""
    if "year" in by_cause.selection.by:
        asking = by_cause if "cause" in by_cause.selection.by else how.asking
        return asking.years(*sides) or [asking.latest(sides, every=True)]
    try:
        return [by_cause.latest(sides, every=True)]
    except Unanswerable:
        if "cause" in by_cause.selection.by:
            raise
        return [how.asking.latest(sides, every=True)]


def _gap(
    how: Measure, cells: Sequence[Cell], figures: Sequence[Figure], sex: str, cause: Cause
) -> pl.DataFrame:
    a, b = figures
    r = how.correlation(cells, a, b, sex, cause)
    gap, times = difference(a.estimate, b.estimate, r), quotient(a.estimate, b.estimate, r)
    columns = {"a": a.estimate.value, "b": b.estimate.value}
    columns |= {"difference": gap.value, "lower": gap.lower, "upper": gap.upper}
    columns |= {"ratio": times.value, "ratio_lower": times.lower, "ratio_upper": times.upper}
    row: dict[str, Any] = {"measure": how.name} | {k: float(v) for k, v in columns.items()}
    row["series_break"] = bool(cause.breaks_within([*cells[0][0], *cells[1][0]]))
    return pl.DataFrame([row]).fill_nan(None)


class _Parts:
    """A gap by age and cause."""

    def __init__(
        self, how: Measure, asking: Asking, cells: Sequence[Cell], sex: str, figures: list[Figure]
    ) -> None:
        self.how, self.asking, self.cells, self.figures = how, asking, cells, figures
        self.band, whole = how.asking.selection.bands[0], how.asking.selection.causes[0]
        self.sex, self.causes = whole.only_sex or sex, [whole]

    def rows(self, given: Selection) -> pl.DataFrame:
        cuts = [age for band in given.bands for age in band.cuts]
        grids = [np.union1d(abridged_ages(), cuts), *(figure.grid for figure in self.figures)]
        tables = [np.union1d(0, f.table.ages) for f in self.figures if f.table is not None]
        grid, deaths = common_ages(*grids, *tables), None
        if "cause" in given.by:
            grid, deaths = self._by_cause(grid)
        parts = self._of_rates(grid, deaths) if self.how.is_rate else self._of_lives(grid, deaths)
        starts = self._starts(grid)
        ages = {"age": starts}
        if "age" not in given.by or not given.in_groups:
            bands = given.bands if "age" in given.by else [self.band]
            if sum(len(band.ages) for band in bands) > len(self.band.ages):
                raise UsageError("the parts of a gap need bands of ages that do not overlap")
            for band in (band for band in bands if not set(band.cuts) <= set(grid)):
                nearest = band.nearest(grid).name
                raise Unanswerable(f"ages {band.name} cut an age group; the nearest is {nearest}")
            parts = parts @ np.array([np.isin(starts, list(band.ages)) for band in bands]).T
            ages = {"age": np.array([band.first for band in bands])}
        years = [year for years, _ in self.cells for year in years]
        causes = {
            "cause": [cause.name for cause in self.causes],
            "series_break": [bool(cause.breaks_within(years)) for cause in self.causes],
        }
        rows = long_frame([ages, causes], contribution=parts.T)
        if "age" not in given.by:
            rows = rows.sort(pl.col("contribution").abs(), descending=True, maintain_order=True)
        keys = [key for key in ("age", "cause") if key in given.by]
        return rows.select(*keys, "contribution", "series_break")

    def _starts(self, grid: Ints) -> Ints:
        return np.asarray(grid[np.isin(grid, list(self.band.ages))])

    def _by_cause(self, grid: Ints) -> tuple[Ints, Floats]:
        """Deaths by side (then the nation in each side's years), cause and age."""
        asking = self.asking
        pool = asking.counted.pool([*self.cells, *((y, Place.of(NATION)) for y, _ in self.cells)])
        for cell, has_counts in zip(self.cells, asking.counts(pool), strict=False):
            if not has_counts:
                raise Unanswerable(asking.lack(cell))
        whole = self.causes[0]
        self.causes = [cause for cause in asking.causes if pool.knows(cause)[:2].all()]
        if not asking.selection.listing:
            for cause, (at, cell) in product(asking.causes, enumerate(self.cells)):
                if not pool.knows(cause)[at]:
                    raise Unanswerable(asking.lack(cell, cause))
        else:
            self.causes = [
                cause
                for cause in self.causes
                if pool.of(cause)[:2].any() and cause.keys[0].name != "other"
            ]
        found = [of_sex(pool.of(cause), self.sex) for cause in self.causes]
        # What only one side lists counts among the others.
        rest = of_sex(pool.of(whole), self.sex) - sum(found)
        if np.isnan(rest[:2]).any():
            raise Unanswerable("only some causes are counted; name those with --cause")
        if (rest[:2] < -1e-6).any():
            raise Unanswerable("one of these causes holds another, so their parts would not add up")
        if (rest[:2] > 1e-6).any():
            name = "other_cancer" if asking.selection.listing == "site" else "other"
            self.causes.append(asking.selection.known.named(name))
            found.append(np.maximum(rest, 0.0))
        return common_ages(grid, pool.ages[pool.bounds[:2].all(axis=0)]), np.stack(found, axis=1)

    def _of_rates(self, grid: Ints, deaths: Floats | None) -> Floats:
        axis = self.how.asking.ages
        each_side = [f.deaths[None] for f in self.figures] if deaths is None else deaths[:2]
        a, b = (figure.slopes * own for figure, own in zip(self.figures, each_side, strict=True))
        return np.asarray((a - b) @ self.band.groups(axis, grid))

    def _of_lives(self, grid: Ints, deaths: Floats | None) -> Floats:
        starts = self._starts(grid)
        a, b = (
            table_with(
                starts, *(c[np.isin(t.ages, starts)] for c in (t.survivors, t.life_expectancy))
            )
            for figure in self.figures
            if (t := figure.table) is not None
        )
        if deaths is None:
            return arriaga(b, a)[None]
        died = deaths @ self.band.groups(self.asking.ages, grid)
        own, usual = (
            died[:2],
            cause_shares(np.nan_to_num(died[2:]) + 1e-6 * died[:2].sum(axis=0) + 1e-12),
        )
        # A table that borrows its rates also leans on the nation's causes.
        lean = np.array([PRIOR_DEATHS if f.borrows else 1e-9 for f in self.figures])
        shares = cause_shares(own + lean[:, None, None] * usual)
        return arriaga_by_cause(b, a, shares[1], shares[0])


def cause_shares(deaths: Floats) -> Floats:
    return ratio(deaths, deaths.sum(axis=-2, keepdims=True))
