"""A selection beside its counts: what they can answer, what is the nearest if not, and what is in doubt."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import polars as pl

from twmort.errors import UsageError
from twmort.methods import abridged_ages
from twmort.methods.arrays import Flags, Ints
from twmort.products.product import Lineage
from twmort.products.resting import doubts_behind, inputs_behind
from twmort.progress import spans
from twmort.questions.bands import Band
from twmort.questions.causes import ALL_CAUSES, CAUSE, SITE, Cause, in_words
from twmort.questions.places import Place
from twmort.questions.pools import LIFE_TABLES, TABLES, Cell, Counted, Pool, keys_around
from twmort.questions.release import Release
from twmort.questions.selection import SOURCES, Selection
from twmort.reference.areas import AREAS, COUNTIES
from twmort.reference.causes import ALL, OTHER
from twmort.warehouse.doubts import Doubt
from twmort.wording.words import area_name

_FILES = {
    CAUSE: "the health ministry's cause files give causes",
    SITE: "the health ministry's cancer files give sites",
}
_BY_CODE = "only deaths by ICD code give chapters and ranges of codes"
NAMES_SHOWN = 5


@dataclass(frozen=True)
class Answer:
    """`about` says what was asked, with the defaults filled in. `notes` are what the rows do not show."""

    rows: pl.DataFrame
    about: str
    notes: list[str]


class Unanswerable(UsageError):
    """A selection that the release's counts cannot answer."""


def of_other_sex(cause: Cause) -> Unanswerable:
    return Unanswerable(f"{cause.name} is counted in one sex; give --sex {cause.only_sex}")


class Asking:
    """`source` is as in `Counted`, and by default the selection's. `others` are places that it is set against."""

    def __init__(
        self,
        release: Release,
        selection: Selection,
        others: Sequence[Place] = (),
        ages: Ints | None = None,
        source: str | None = None,
    ) -> None:
        self.release, self.selection = release, selection
        self.source = selection.source or source or "mohw"
        cuts = [age for band in selection.bands for age in band.cuts]
        self.ages = np.union1d(abridged_ages(100) if ages is None else ages, cuts)
        keys = keys_around(release, selection.causes, selection.listing)
        self.counted = Counted(
            release, [*selection.places, *others], keys, self.ages, self.source, selection.known
        )
        self.kind = selection.listing or selection.causes[0].keys[0].kind
        self.causes = selection.causes
        if selection.listing:
            own = (key for key in self.counted.keys if key.kind == self.kind and key.name != ALL)
            self.causes = list(map(Cause.of, own))

    def counts(self, pool: Pool) -> Flags:
        """By cell, whether it has a population and the deaths of any of the causes."""
        return np.any([np.zeros(len(pool.notes), bool), *map(pool.knows, self.causes)], axis=0)

    def can(self, pool: Pool) -> Flags:
        """By cell, whether it gives any of the rows."""
        fits = [band.fits(self.ages, pool.bounds) for band in self.selection.bands]
        return np.asarray(self.counts(pool) & np.any(fits, axis=0))

    def years(self, *places: Place) -> list[int]:
        """Those that have the counts of all the places."""
        held = list(self.counted.years_held(places, self.kind))
        cells = [([year], place) for year in held for place in places]
        whole = self.counts(self.counted.pool(cells)).reshape(-1, len(places)).all(axis=1)
        return [year for year, is_whole in zip(held, np.ravel(whole), strict=True) if is_whole]

    def any_years(self) -> list[int]:
        """Those that have the counts of any of the selection's places."""
        places = self.selection.places
        return [
            year
            for year in self.counted.years_held(places, self.kind)
            if self.counts(self.counted.pool([([year], place) for place in places])).any()
        ]

    def latest(self, places: Sequence[Place], every: bool = False) -> int:
        """The last of the years that have the most of the places' counts, or `every` one's."""
        held = self.counted.years_held(places, self.kind)
        years = sorted(held, key=lambda year: (held[year], year), reverse=True)
        total = Cause.of(self.causes[0].keys[0].total) if self.causes else ALL_CAUSES
        # A whole list is a better default than a later year's extract of some causes.
        for is_whole, year in product([True, False], years):
            pool = self.counted.pool([([year], place) for place in places])
            counts = self.counts(pool) & (pool.knows(total) if is_whole else True)
            if counts.all() if every else counts.any():
                return year
        if not (lacking := [place for place in places if not self.years(place)]):
            own = "; ".join(f"{p.words.en} has {spans(self.years(p))}" for p in places)
            raise Unanswerable(f"no year has the counts of both: {own}")
        raise self.refusal(([], lacking[0]))

    def lack(self, cell: Cell, cause: Cause | None = None, band: Band | None = None) -> str:
        """Why the cell has no figure. No years stand for any."""
        years, place = cell
        yearly = self.counted.pool([([year], place) for year in years])

        def when(lacking: Flags) -> str:
            return f"in {spans(np.compress(lacking, years).tolist())}" if years else "in any year"

        name, cause = place.words.en, cause or (None if self.selection.listing else self.causes[0])
        empty = np.isnan(yearly.exposure[:, 0, 0])
        if empty.any() or not (years or self._has_people(place)):
            return f"{name} has no population {when(empty)}"
        unknown = ~(yearly.knows(cause) if cause else self.counts(yearly))
        if unknown.any() or not years:
            what = f"by {self.kind}" if not cause else f"from {cause.name}"
            what = (
                {"mohw": "by MOHW", "moi": "by MOI"}.get(self.source, "")
                if cause == ALL_CAUSES
                else what
            )
            return f"{name} has no count of deaths {what} {when(unknown)}".replace("  ", " ")
        band, bounds = band or self.selection.bands[0], np.asarray(yearly.bounds.all(axis=0))
        if not band.fits(self.ages, bounds):
            nearest = band.nearest(self.ages[bounds]).name
            return f"ages {band.name} cut an age group of {name} (the nearest is --age {nearest})"
        return f"{name} has nobody of that sex at ages {band.name}"

    def refusal(self, cell: Cell) -> Unanswerable:
        """With the nearest selections that have an answer."""
        years, place = cell
        if years and self.counts(self.counted.pool([cell])).all():
            return Unanswerable(self.lack(cell))
        nearest, hint = " or ".join(self._nearest(years, place)), ""
        if self.causes != [ALL_CAUSES]:
            hint = "TIPD has no causes" if place.is_people else _FILES.get(self.kind, _BY_CODE)
        parts = [self.lack(cell), nearest and f"the nearest is {nearest}", hint]
        return Unanswerable("; ".join(filter(None, parts)))

    def _nearest(self, years: Sequence[int], place: Place) -> Iterator[str]:
        def answers(where: Place, **changes: object) -> bool:
            selection = replace(self.selection, places=[where], **changes)  # type: ignore[arg-type]
            held = Asking(self.release, selection, ages=self.ages, source=self.source).years(where)
            return bool(held) and set(years) <= set(held)

        if (held := self.years(place)) and years:
            near = [year for year in years if year in held]
            closest = sorted(held, key=lambda year: min(abs(year - each) for each in years))
            near = near or sorted(closest[: len(years)])
            yield f"--year {spans(near).replace(' ', '')} (there are {spans(held)})"
        parents = {AREAS[unit].parent_code if unit in AREAS else None for unit in place.terms}
        county = parents.pop() if len(parents) == 1 else None
        if county in COUNTIES and county and answers(Place.of(county)):
            yield f"its county, {area_name(county).zh}"
        for source in SOURCES if self.causes == [ALL_CAUSES] else ():
            if source != self.source and answers(place, source=source):
                yield f"--source {source}"
        if not held and self.kind != CAUSE and not self.selection.listing:
            known = self.selection.known
            listed = [each for key in self.causes[0].keys for each in known.listed_within(key)]
            counted = [c for c in listed if answers(place, causes=[known.named(c)])]
            yield from [f"--cause {','.join(counted)}"] if counted else []

    def _has_people(self, place: Place) -> bool:
        found = self.release.rows("core.exposure", "age = 0", area_code=list(place.terms))
        return {row["area_code"] for row in found} >= place.terms.keys() & AREAS.keys()

    def doubts(self, cell: Cell, sex: str = "both", cause: Cause | None = None) -> list[Doubt]:
        """The questioned counts that a figure rests on. Without a `cause`, that any might."""
        years, place = cell
        tables = {"core.exposure", *(TABLES[k.kind][0] for k in (cause or self.causes[0]).keys)}
        tables |= set() if self.kind == SITE else {"core.deaths", "core.deaths_by_cause"}
        tables -= {"core.deaths_by_cause"} if self.source == LIFE_TABLES else set()
        reached = [
            (doubt, read)
            for doubt in self.release.manifest.doubts
            if doubt.year in years or doubt.year + 1 in years
            for table in tables
            for year in years
            for read in inputs_behind(table, year)
            if read.has(doubt)
        ]
        without = {"moi": ("deaths_by_cause",), "mohw": ("deaths",)}.get(self.source, ())
        found: dict[str, Doubt] = {}
        for key in (cause or ALL_CAUSES).keys if reached else ():
            row = {"area_code": "it", "sex": sex, "cause": key.name, "site": key.name}
            any_cause = cause is None or key.kind not in (CAUSE, SITE)
            lineage = Lineage(without_datasets=without, any_cause=any_cause)
            members = {"it": [unit for unit in place.terms if unit in AREAS]}
            found |= {d.message: d for d in doubts_behind(row, lineage, reached, members)}
        return list(found.values())

    def later_years(self, year: int, flag: str = "--source moi") -> list[str]:
        """A note, if the year was not asked for and other counts go on beyond it."""
        own = self.selection
        if own.years or own.source:
            return []
        if self.causes != [ALL_CAUSES]:
            later = [each for each in self.counted.years_held(own.places, self.kind) if each > year]
            cells = [([each], own.places[0]) for each in later]
            some = np.compress(self.counts(self.counted.pool(cells)), later).tolist()
            return [f"{spans(some)} has an extract of some causes; --year takes it."] * bool(some)
        register = Counted(self.release, own.places, [], self.ages, "moi", own.known)
        last = max(register.years_held(own.places), default=year)
        return [f"MOI's deaths go on to {last}; {flag} takes those."] if last > year else []

    def folded(self, cells: Sequence[Cell]) -> list[str]:
        """A note, if `other` is asked for and the cells' years do not all list the same classes."""
        kinds = {key.kind for cause in self.causes for key in cause.keys if key.name == OTHER}
        yearly = self.counted.pool([([year], place) for years, place in cells for year in years])
        known = ((key, yearly.knows(Cause.of(key))) for key in yearly.keys if key.kind in kinds)
        some = [key.label for key, each in known if each.any() and not each.all()]
        return [f"Not listed in every year, and so among the others: {few(some)}."] * bool(some)

    def about(self, what: str, years: Sequence[int], place: str | None = None) -> str:
        own = self.selection
        sexes = {"both": "both sexes", "male": "men", "female": "women"}
        ages = ", ".join(band.name for band in own.bands)
        causes = (
            f"by {own.listing}" if own.listing else few([in_words(c.name).en for c in own.causes])
        )
        parts = [
            place or few([each.words.en for each in own.places]),
            spans(years),
            " and ".join(sexes[sex] for sex in own.sexes),
            "all ages" if ages == "0+" else f"ages {ages}",
            causes,
        ]
        whose = {"mohw": "MOHW's", "moi": "MOI's", LIFE_TABLES: "the life tables'"}[self.source]
        whose = "TIPD's" if all(each.is_people for each in own.places) else whose
        return f"{what}: {'; '.join(parts)}. From {whose} deaths."


def few(names: Sequence[str]) -> str:
    more = f" and {len(names) - NAMES_SHOWN:,} more" if len(names) > NAMES_SHOWN else ""
    return ", ".join(names[:NAMES_SHOWN]) + more


def noted(opening: str, lines: Sequence[str], count: int | None = None) -> list[str]:
    """The first few distinct lines, out of `count`."""
    distinct = list(dict.fromkeys(lines))
    more = (count or len(distinct)) - NAMES_SHOWN
    shown = [f"{opening}: {line}" for line in distinct[:NAMES_SHOWN]]
    return [*shown, f"{opening}: {more:,} more."] if more > 0 else shown
