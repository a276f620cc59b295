"""The rows of one table that filters pick, for an export or for Python."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import duckdb
import polars as pl

from twmort.errors import UsageError
from twmort.history.behind import has_lineage
from twmort.products.resting import DOUBTFUL, figure_keys
from twmort.progress import spans
from twmort.questions.causes import in_words
from twmort.questions.places import Place
from twmort.questions.release import Release, conditions
from twmort.questions.selection import each
from twmort.reference.areas import AREAS
from twmort.reference.cancer_sites import find_site
from twmort.reference.classifications import CHAPTERS
from twmort.warehouse.tables import tables
from twmort.wording import choices
from twmort.wording.text import Text
from twmort.wording.words import SEXES, area_name, cause_name, chapter_name, site_name, word

_VALUES_SHOWN = 12
# By column of codes: the stem of its names' columns, and what gives a name.
_Named = dict[str, tuple[str, Callable[[str], Text]]]
_NAMED: _Named = {
    "area_code": ("area", area_name),
    "population_group": ("group", area_name),
    "cause": ("cause", cause_name),
    "site": ("site", site_name),
    "chapter": ("chapter", chapter_name),
    "sex": ("sex", lambda code: word(SEXES, code)),
}
_LISTS_OF_NAMES = ("core.areas", "core.causes", "core.cancer_sites", "core.chapters")
# What --cause filters on: the first of these that a table has. A name that is none shows those there are.
_CAUSES: dict[str, Callable[[str], str]] = {
    "cause": choices.cause,
    "site": lambda typed: find_site(typed) or typed,
    "chapter": lambda typed: next(
        (c for c in CHAPTERS if typed in (chapter_name(c).en, chapter_name(c).zh)), typed
    ),
    "cause_group": str,
}


@dataclass(frozen=True)
class Filters:
    """As typed. Each of the first five may hold several, apart or joined by commas."""

    year: Sequence[str] = ()
    area: Sequence[str] = ()
    within: Sequence[str] = ()
    sex: Sequence[str] = ()
    cause: Sequence[str] = ()
    where: Sequence[str] = ()

    @staticmethod
    def of(keywords: Mapping[str, object]) -> "Filters":
        """Any other keyword is a column."""
        typed = {name: each(name, given) for name, given in keywords.items()}
        own = {name: typed.pop(name) for name in Filters.__annotations__ if name in typed}
        pairs = [f"{column}={value}" for column, values in typed.items() for value in values]
        return Filters(**own | {"where": [*own.get("where", ()), *pairs]})


@dataclass(frozen=True)
class Selection:
    """`wanted` has the values that each filtered column may take."""

    release: Release
    table: str
    wanted: dict[str, list[Any]]

    @property
    def columns(self) -> dict[str, str]:
        return self.release.columns[self.table]

    @property
    def area_column(self) -> str:
        return "population_group" if "population_group" in self.columns else "area_code"

    def unless_given(self, column: str, value: object) -> "Selection":
        return Selection(self.release, self.table, {column: [value]} | self.wanted)

    def in_words(self) -> str:
        return "; ".join(
            f"{column} = {spans(each) if column == 'year' else ', '.join(map(str, each))}"
            for column, each in self.wanted.items()
        )

    def count(self) -> int:
        return self._run("count(*)").fetchall()[0][0]

    def rows(self, may_be_none: bool = False) -> pl.DataFrame:
        """In the order of the grain. Raises if there are none, saying which filter left none.

        With `may_be_none`, a table that is empty without filters is no error.
        """
        declared = tables().get(self.table)
        order = ", ".join(f'"{c}"' for c in declared.grain if c in self.columns) if declared else ""
        rows = self._run("*", f"order by {order or 'all'}").pl()
        if rows.is_empty() and not (may_be_none and not self.wanted):
            raise UsageError(self._why_empty())
        return rows

    def warnings(self, rows: pl.DataFrame) -> list[str]:
        """Those that concern the rows' areas and years."""
        if not has_lineage(self.table):
            return []
        keys = figure_keys(rows)
        # Only a doubt tells one cause or sex from another.
        some = [
            rows.unique([key for key in keys if key not in (*_CAUSES, "sex")], maintain_order=True)
        ]
        if "reliability" in keys:
            some.append(rows.filter(reliability=DOUBTFUL).unique(keys, maintain_order=True))
        found = self.release.behind.warnings(self.table, pl.concat(some).to_dicts())
        return [f"{warning['message']} [{warning['rule']}]" for warning in found]

    def _run(self, what: str, ending: str = "") -> duckdb.DuckDBPyRelation:
        test, values = conditions(self.wanted)
        return self.release.database.sql(
            f"select {what} from {self.table} where {test} {ending}", params=values
        )

    def _why_empty(self) -> str:
        so_far = Selection(self.release, self.table, {})
        if so_far.count():
            for column, values in self.wanted.items():
                held = so_far._run(f'distinct "{column}"', "order by 1").fetchall()
                so_far = Selection(self.release, self.table, so_far.wanted | {column: values})
                if not so_far.count():
                    found = [value for (value,) in held if value is not None]
                    shown = ", ".join(map(str, found[:_VALUES_SHOWN]))
                    more = ", ..." if len(found) > _VALUES_SHOWN else ""
                    there = spans(found) if column == "year" else shown + more
                    return (
                        f"{self.table} has no rows with {so_far.in_words()}; "
                        f"{column} can be {there or 'only NULL'}"
                    )
        hint = (
            "twmort study computes it"
            if self.table.endswith("_study")
            else "twmort status says what was skipped, and why"
        )
        return f"{self.table} has no rows in this release; {hint}"


def select(release: Release, name: str, filters: Filters) -> Selection:
    selection = Selection(release, _find_table(release, name), {})
    column = selection.area_column
    groups = [row["area_code"] for row in release.rows("core.areas", level="group")]
    if column == "population_group":
        groups += [value for (value,) in selection._run(f"distinct {column}").fetchall()]

    def members(typed: str) -> list[str]:
        code = choices.area(typed, groups)
        inside = [a.area_code for a in AREAS.values() if a.parent_code == code]
        inside += [row["area_code"] for row in release.rows("core.area_groups", group_name=code)]
        return [code, *inside]

    cause = next((name for name in _CAUSES if name in selection.columns), "cause")
    readers: list[tuple[str, Sequence[str], Callable[[str], list[Any]]]] = [
        (column, filters.area, lambda typed: [choices.area(typed, groups)]),
        (column, filters.within, members),
        ("sex", filters.sex, lambda typed: [choices.sex(typed)]),
        (cause, filters.cause, lambda typed: [_CAUSES[cause](typed)]),
        ("year", filters.year, choices.years),
    ]
    for key, given, read in readers:
        for typed in each(key, given or None):
            _check_column(selection, key)
            selection.wanted.setdefault(key, []).extend(read(typed))
    for pair in filters.where:
        key, equals, typed = (part.strip() for part in pair.partition("="))
        if not equals:
            raise UsageError(f"--where takes COLUMN=VALUE, such as method=annual, not {pair!r}")
        _check_column(selection, key)
        kind = selection.columns[key]
        value = release.query(f"select try_cast(? as {kind}) as value", typed)[0]["value"]
        if value is None:
            raise UsageError(f"{typed!r} is not a value of {key}, which is {kind.lower()}")
        selection.wanted.setdefault(key, []).append(value)
    return selection


def _check_column(selection: Selection, column: str) -> None:
    if column not in selection.columns:
        raise UsageError(
            f"{selection.table} has no column {column}; --where can filter on "
            + ", ".join(selection.columns)
        )


def _find_table(release: Release, name: str) -> str:
    wanted = name.strip().lower()
    for table in (wanted, f"mart.{wanted}", f"core.{wanted}", f"ops.{wanted}"):
        if table in release.columns:
            return table
    hint = choices.suggestion(wanted if "." in wanted else f"mart.{wanted}", release.columns)
    raise UsageError(f"there is no table {name!r}{hint or '; twmort export --list shows them'}")


def with_names(rows: pl.DataFrame, table: str) -> pl.DataFrame:
    """Each code followed by its Chinese and English names, except in the tables that list names."""
    return rows if table in _LISTS_OF_NAMES else _beside(rows, _NAMED)


def with_words(rows: pl.DataFrame) -> pl.DataFrame:
    """Likewise an answer's areas and causes, which may be pools."""
    named: _Named = {
        "area_code": ("area", lambda code: Place(code, {}).words),
        "cause": ("cause", in_words),
    }
    return _beside(rows, named)


def _beside(rows: pl.DataFrame, named: _Named) -> pl.DataFrame:
    columns = []
    for column in rows.columns:
        columns.append(pl.col(column))
        if column in named:
            stem, name_of = named[column]
            names = {code: name_of(code) for code in rows[column].drop_nulls().unique()}
            sides = {"name": {code: name.zh for code, name in names.items()}}
            if column != "sex":
                sides["english_name"] = {code: name.en for code, name in names.items()}
            columns += [
                pl.col(column).replace(side).alias(f"{stem}_{s}") for s, side in sides.items()
            ]
    return rows.select(columns)
