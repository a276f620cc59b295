"""A release's deaths and exposure, summed over any years and places. What is missing stays NaN."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from twmort.methods.arrays import Flags, Floats, Ints
from twmort.products.cause_counts import cause_counts
from twmort.products.counts import Counts, Notes, from_rows
from twmort.products.rates.coded_deaths import coded_deaths
from twmort.products.register_deaths import register_deaths
from twmort.products.resting import upwards
from twmort.questions.causes import CAUSE, CHAPTER, EVERY_DEATH, GROUP, SITE, Cause, Causes, Key
from twmort.questions.places import Place
from twmort.questions.release import Release
from twmort.reference.areas import AREAS, NATION
from twmort.reference.cancer_sites import SITES
from twmort.reference.causes import ALL, OTHER, cause_codes, first_listed
from twmort.reference.classifications import CHAPTERS

# The deaths that life tables use: the register's, or the health ministry's scaled to them.
LIFE_TABLES = "life_tables"
# Each kind's table, and its column of classes.
TABLES = {
    CAUSE: ("core.deaths_by_cause", "cause"),
    SITE: ("core.cancer_deaths", "site"),
    CHAPTER: ("core.deaths_by_icd", "icd"),
    GROUP: ("core.deaths_by_icd", "icd"),
}

# Some years, and a place.
Cell = tuple[Sequence[int], Place]


@dataclass(frozen=True)
class Pool:
    """By cell: `deaths` by key, sex (male, female) and age, and `exposure` by sex and age.

    The rest is as in `Counts`.
    """

    keys: list[Key]
    ages: Ints
    deaths: Floats
    exposure: Floats
    bounds: Flags
    notes: list[Notes]

    def of(self, cause: Cause) -> Floats:
        """Its deaths by cell, sex and age."""
        return np.asarray(self.deaths[:, [self.keys.index(key) for key in cause.keys]].sum(axis=1))

    def knows(self, cause: Cause) -> Flags:
        return ~np.isnan(self.of(cause)[:, 0, 0] + self.exposure[:, 0, 0])


class Counted:
    """The counts behind some places and keys. Years are read when they are first asked for.

    `source` is whose deaths count as all deaths: a ministry, or LIFE_TABLES.
    """

    def __init__(
        self,
        release: Release,
        places: Iterable[Place],
        keys: Iterable[Key],
        ages: Ints,
        source: str,
        known: Causes,
    ) -> None:
        self._causes = known
        self.release, self.ages, self.source = release, ages, source
        self.keys = list(dict.fromkeys([EVERY_DEATH, *keys]))
        units = {unit for place in places for unit in place.terms}
        self._people = sorted(units - AREAS.keys())
        self._areas = sorted({NATION, *(a for unit in units & AREAS.keys() for a in upwards(unit))})
        self._row = {unit: row for row, unit in enumerate([*self._areas, *self._people])}
        self._years: dict[int, Pool] = {}
        # The length of each TIPD group's periods in a year.
        self._periods: dict[tuple[int, str], float] = {}

    def pool(self, cells: Sequence[Cell]) -> Pool:
        self._read(sorted({year for years, _ in cells for year in years} - self._years.keys()))
        deaths = np.zeros((len(cells), len(self.keys), 2, self.ages.size))
        exposure = np.zeros((len(cells), 2, self.ages.size))
        bounds, notes = np.ones((len(cells), self.ages.size), bool), []
        for cell, (years, place) in enumerate(cells):
            noted: set[str] = set()
            for year in years:
                own = self._years[year]
                for unit, sign in place.terms.items():
                    # Taken from the nation's year, a group's periods must make one year too.
                    times = sign / self._periods.get((year, unit), 1) if sign < 0 else sign
                    row = self._row[unit]
                    deaths[cell] += times * own.deaths[row]
                    exposure[cell] += times * own.exposure[row]
                    bounds[cell] &= own.bounds[row]
                    noted |= own.notes[row]
            notes.append(Notes(noted))
            if min(place.terms.values(), default=1) < 0:
                deaths[cell], exposure[cell] = (
                    _on_bounds(each[cell], bounds[cell]) for each in (deaths, exposure)
                )
        self._fold(deaths)
        return Pool(self.keys, self.ages, deaths, exposure, bounds, notes)

    def years_held(self, places: Sequence[Place], kind: str = CAUSE) -> dict[int, int]:
        """The years that may answer for the places, each with how many of their areas and groups it has."""
        table, test = TABLES[kind][0], "true"
        if kind == CAUSE and self.keys == [EVERY_DEATH]:
            table, test = (
                "core.deaths",
                "true" if self.source == LIFE_TABLES else "source = $source",
            )
        if table not in self.release.columns:
            return {}
        found = self.release.database.execute(
            f"""select year, count(*) from (
                (select year, area_code from {table} where {test} and $source is not null
                intersect select year, area_code from core.exposure)
                union select year, population_group from core.group_counts
            ) where area_code in (select unnest($units)) group by year order by year""",
            {"source": self.source, "units": [unit for place in places for unit in place.terms]},
        )
        return dict(found.fetchall())

    def _fold(self, deaths: Floats) -> None:
        """A class that some of the pooled years do not list counts among the others in all of them."""
        for kind in (CAUSE, SITE):
            named = [key.kind == kind and key.name not in (ALL, OTHER) for key in self.keys]
            if Key(kind, OTHER) in self.keys:
                whole, rest = (self.keys.index(Key(kind, name)) for name in (ALL, OTHER))
                cells = np.isnan(deaths[:, named, 0, 0]).any(axis=1)
                cells &= ~np.isnan(deaths[:, rest, 0, 0])
                left = deaths[cells, whole] - np.nansum(deaths[cells][:, named], axis=1)
                deaths[cells, rest] = np.maximum(left, 0.0)

    def _rows(self, table: str, years: list[int]) -> pl.DataFrame:
        sql = f"from {table} where year in ({_listed(years)}) and area_code in (select unnest(?))"
        return self.release.frame(sql, self._areas)

    def _read(self, years: list[int]) -> None:
        if not years:
            return
        kinds = {key.kind for key in self.keys[1:] if TABLES[key.kind][0] in self.release.columns}
        tables = {"core.deaths", "core.exposure", *(TABLES[kind][0] for kind in kinds)}
        rows = {table: self._rows(table, years) for table in tables}
        if self._people:
            rows["people"] = self.release.frame(
                "select *, population_group as area_code, 'complete' as coverage "
                "from core.group_counts where list_contains(?, population_group)",
                self._people,
            )
        lists = {kind: self._lists(kind, years) for kind in kinds & {CAUSE, SITE}}
        split = {name: each.partition_by("year", as_dict=True) for name, each in rows.items()}
        for year in years:
            own = {name: each.get((year,), rows[name].clear()) for name, each in split.items()}
            listed = {kind: each.filter(year=year).drop("year") for kind, each in lists.items()}
            self._years[year] = self._year(year, own, listed)

    def _lists(self, kind: str, years: list[int]) -> pl.DataFrame:
        """The classes that each source lists, whichever areas have deaths in them.

        The ministry's files, and tables of all deaths by ICD code, have its whole list.
        """
        table, column = TABLES[kind]
        sql = f"select distinct year, chosen_source, {column} as cause from {table} where year in ({_listed(years)})"
        found = self.release.frame(sql)
        whole = found.filter(pl.col("chosen_source").str.starts_with("mohw_"))
        sources = set(whole["year", "chosen_source"].rows())
        if self.release.has("core.deaths_by_icd"):
            coded = "select distinct year, chosen_source from core.deaths_by_icd where icd = 'all'"
            sources |= set(self.release.database.execute(coded).fetchall())
        more = [
            (year, source, name)
            for year, source in sources
            for name in (cause_codes(year).values() if kind == CAUSE else SITES)
        ]
        return pl.concat([found, pl.DataFrame(more, found.schema, orient="row")])

    def _year(
        self, year: int, rows: dict[str, pl.DataFrame], lists: dict[str, pl.DataFrame]
    ) -> Pool:
        shape = len(self._row), len(self.keys), 2, self.ages.size
        deaths, exposure = np.full(shape, np.nan), np.full((shape[0], *shape[2:]), np.nan)
        bounds, notes = np.ones((shape[0], shape[-1]), bool), [Notes()] * shape[0]

        def put(counts: Counts, keys: Sequence[Key] | None = None) -> None:
            at = np.array([self._row[area] for area in counts.areas], int)
            bounds[at] &= counts.bounds
            for row, noted in zip(at, counts.notes, strict=True):
                notes[row] |= noted
            if keys is None:
                exposure[at] = counts.values
            else:
                cells = np.ix_(at, np.array([self.keys.index(key) for key in keys]))
                deaths[cells] = counts.values.reshape(len(at), len(keys), *shape[2:])

        put(from_rows(rows["core.exposure"], "exposure", self.ages))
        for kind in dict.fromkeys(key.kind for key in self.keys):
            keys = [key for key in self.keys if key.kind == kind]
            if counts := self._deaths(year, kind, [key.name for key in keys], rows, lists):
                put(counts, keys)
        if (people := rows.get("people")) is not None and people.height:
            put(from_rows(people, "exposure", self.ages))
            put(from_rows(people, "deaths", self.ages), [EVERY_DEATH])
            for name, length, labels in people[
                "area_code", "period_years", "estimated_inputs"
            ].rows():
                self._periods[year, name] = max(length, self._periods.get((year, name), 0))
                notes[self._row[name]] |= set((labels or "").split(",")) - {""}
        return Pool(self.keys, self.ages, deaths, exposure, bounds, notes)

    def _deaths(
        self,
        year: int,
        kind: str,
        names: list[str],
        rows: dict[str, pl.DataFrame],
        lists: dict[str, pl.DataFrame],
    ) -> Counts | None:
        table, column = TABLES[kind]
        totals = rows["core.deaths"]
        if self.source == LIFE_TABLES:
            return register_deaths(totals, self.ages)
        if names == [ALL] and kind == CAUSE:
            return from_rows(totals.filter(source=self.source), "deaths", self.ages)
        if table not in rows:
            return None
        if kind in (CHAPTER, GROUP):
            if rows[table].is_empty():
                return None
            counts, unclear = coded_deaths(rows[table], names, self._causes.ranges, self.ages)
            noted = {"short_codes_left_out"} if unclear else set()
            return replace(counts, notes=[each | noted for each in counts.notes])
        own = rows[table].rename({column: "cause"})
        if kind == CAUSE:
            totals = totals.filter(source="mohw").with_columns(cause=pl.lit(ALL))
            own = pl.concat([totals, own], how="diagonal")
        if own.is_empty():
            return None
        every = list(dict.fromkeys([*names, *own["cause"].unique().sort()]))
        counts = cause_counts(own, self.ages, every, lists[kind])
        values = counts.values[:, : len(names)]
        if "covid19" in names and year < first_listed("covid19"):
            # Other causes that a list lacks hide among the remainder. This one did not exist.
            values[:, names.index("covid19")] = 0 * values[:, names.index(ALL)]
        return replace(counts, values=values)


def _listed(years: list[int]) -> str:
    """As constants, by which DuckDB can skip the other years' blocks."""
    return ", ".join(f"{year:d}" for year in years)


def _on_bounds(values: Floats, bounds: Flags) -> Floats:
    """A difference of counts on unlike grids means something only in the groups that they share."""
    merged = np.zeros(values.shape)
    merged[..., bounds] = np.add.reduceat(values, np.flatnonzero(bounds), axis=-1)
    return np.maximum(merged, 0.0)


def listed(release: Release, kind: str) -> list[Key]:
    """Every class of a kind that the release has deaths in, and their total first."""
    if kind == CHAPTER:
        return [EVERY_DEATH, *(Key(kind, chapter) for chapter in CHAPTERS)]
    table, column = TABLES[kind]
    found = release.query(f"select distinct {column} from {table}") if release.has(table) else []
    return [Key(kind, name) for name in dict.fromkeys([ALL, *sorted(r[column] for r in found)])]


def keys_around(release: Release, causes: Iterable[Cause], listing: str | None = None) -> list[Key]:
    """The causes' own, and all that they are ranked among or are a share of."""
    own = [key for cause in causes for key in cause.keys if key != EVERY_DEATH]
    kinds = {listing, *(key.kind for key in own)}
    return [
        *(k for kind in (CAUSE, SITE, CHAPTER) if kind in kinds for k in listed(release, kind)),
        *own,
    ]
