"""One release, open for reading."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import polars as pl
from duckdb import DuckDBPyConnection

from twmort.history.behind import Behind, has_lineage
from twmort.products.resting import DOUBTFUL
from twmort.warehouse.database import records
from twmort.warehouse.home import Home
from twmort.warehouse.manifest import DRAFT, HELD, Manifest, find_release, load_manifest
from twmort.warehouse.releases import reading
from twmort.wording.staleness import stale_warning
from twmort.wording.text import Text, moment
from twmort.wording.words import SYNTHETIC

Row = dict[str, Any]

_PUBLISHED = Text("Release {number}, published {time}", "第 {number} 版，發布於 {time}")
_UNPUBLISHED: dict[int | str, Text] = {
    HELD: Text("Held release, NOT published, made {time}", "暫緩版本（尚未發布），建立於 {time}"),
    DRAFT: Text("Draft, NOT published, made {time}", "草稿（未發布），建立於 {time}"),
}


def _title(manifest: Manifest, name: int | str) -> Text:
    title = _UNPUBLISHED.get(name, _PUBLISHED)
    return title.fill(number=manifest.release_id, time=moment(manifest.published_at))


def warnings_on(manifest: Manifest, name: int | str) -> list[str]:
    """What goes with any figure of that release."""
    found = [
        SYNTHETIC if manifest.synthetic else None,
        _title(manifest, name) if name in _UNPUBLISHED else None,
        stale_warning(manifest),
    ]
    return [each.en for each in found if each]


class Release:
    """With `until`, `rows` and `latest` leave out the figures of later years."""

    until: int | None = None

    def __init__(
        self, home: Home, manifest: Manifest, database: DuckDBPyConnection, name: int | str
    ) -> None:
        self.home, self.manifest, self.database, self.name = home, manifest, database, name

    @property
    def title(self) -> Text:
        return _title(self.manifest, self.name)

    @property
    def warnings(self) -> list[str]:
        return warnings_on(self.manifest, self.name)

    def labelled(self, rows: pl.DataFrame) -> pl.DataFrame:
        """With a column that says so, if they are synthetic or a draft."""
        labels = {"synthetic": self.manifest.synthetic, "draft": self.name == DRAFT}
        return rows.with_columns(**{name: True for name, applies in labels.items() if applies})

    @cached_property
    def columns(self) -> dict[str, dict[str, str]]:
        """The types of each table's and view's columns. An older release may have other tables than today's."""
        found: dict[str, dict[str, str]] = {}
        for table, column, kind in self.database.execute(
            "select schema_name || '.' || table_name, column_name, data_type from duckdb_columns() "
            "where not internal order by 1, column_index"
        ).fetchall():
            found.setdefault(table, {})[column] = kind
        return found

    @cached_property
    def behind(self) -> Behind:
        return Behind(self.database, self.manifest)

    def has(self, table: str) -> bool:
        return self.manifest.table_rows.get(table, 0) > 0

    def query(self, sql: str, *parameters: object) -> list[Row]:
        return records(self.database.execute(sql, parameters))

    def frame(self, sql: str, *parameters: object) -> pl.DataFrame:
        return self.database.sql(sql, params=parameters).pl()

    def rows(self, table: str, where: str = "true", /, **equal: object) -> list[Row]:
        """In the order of the columns, which start with the grain. A list stands for any of its values."""
        if not self.has(table):
            return []
        test, values = self._conditions(table, equal)
        found = self.query(f"select * from {table} where {where} and {test} order by all", *values)
        return self.with_doubts(table, found)

    def _conditions(self, table: str, equal: dict[str, Any]) -> tuple[str, list[object]]:
        test, values = conditions(equal)
        if self.until and table.startswith("mart."):
            for column in (name for name in ("base_year", "year") if name in self.columns[table]):
                return f"{test} and {column} <= ?", [*values, self.until]
        return test, values

    def with_doubts(self, table: str, rows: list[Row]) -> list[Row]:
        """Each doubtful row gains its `doubts`, so that they show wherever it does."""
        for row in rows if has_lineage(table) else ():
            if row.get("reliability") == DOUBTFUL:
                row["doubts"] = self.behind.doubts(table, [row])
        return rows

    def latest(
        self, table: str, where: str = "true", by: str = "year", /, **equal: object
    ) -> list[Row]:
        """Those of `rows` that are of the last year that has any."""
        if not self.has(table):
            return []
        test, values = self._conditions(table, equal)
        last = self.query(
            f"select max({by}) as last from {table} where {where} and {test}", *values
        )
        return self.rows(table, where, **equal | {by: last[0]["last"]}) if last[0]["last"] else []


def conditions(equal: dict[str, Any]) -> tuple[str, list[object]]:
    """SQL that tests columns, and its parameters. Values never become SQL."""
    tests, values = ["true"], []
    for column, wanted in equal.items():
        each = list(wanted) if isinstance(wanted, list | tuple) else [wanted]
        tests.append(f'"{column}" in ({", ".join("?" * len(each)) or "null"})')
        values += each
    return " and ".join(tests), values


@contextmanager
def open_release(home: Home, name: int | str | None = None) -> Iterator[Release]:
    """By default the current one."""
    found = find_release(home, name)
    with reading(home, found) as database:
        yield Release(home, load_manifest(home, found), database, found)
