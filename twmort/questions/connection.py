"""Asking a home from Python."""

from collections.abc import Callable
from pathlib import Path
from typing import Self, Unpack

import polars as pl

from twmort.progress import log
from twmort.questions import comparisons, rates, trends
from twmort.questions.asking import Answer
from twmort.questions.release import Release, open_release, warnings_on
from twmort.questions.selection import Flags, Typed
from twmort.questions.tables import Filters, select
from twmort.warehouse.home import Home
from twmort.warehouse.manifest import find_release, load_manifest
from twmort.warehouse.query import ready_for


class Connection:
    """Each call opens the release, answers with a Polars frame and closes it, so no run is ever blocked.

    Keywords are the commands' flags. What the commands print as notes is logged as warnings of the
    logger `twmort`. A question that cannot be answered raises `twmort.errors.UsageError`.
    """

    def __init__(self, home: str | Path | None = None, release: int | str | None = None) -> None:
        self.home, self.release = Home(home), release
        find_release(self.home, release)

    def __repr__(self) -> str:
        return f"twmort.connect({str(self.home.root)!r}, release={self.release!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Nothing stays open between calls."""

    def rates(
        self, *, top: int | None = None, min_count: int | None = None, **flags: Unpack[Flags]
    ) -> pl.DataFrame:
        """Counts and rates, as `twmort rates` gives them."""
        return self._ask(lambda release: rates.rates(release, flags, top, min_count))

    def compare(
        self,
        a: Typed,
        b: Typed = None,
        *,
        measure: str | None = None,
        against_year: Typed = None,
        **flags: Unpack[Flags],
    ) -> pl.DataFrame:
        """`a` less `b`, as `twmort compare` gives it."""
        return self._ask(
            lambda release: comparisons.compare(release, a, b, flags, measure, against_year)
        )

    def trend(
        self,
        *,
        measure: str | None = None,
        against: Typed = None,
        joinpoints: int | None = None,
        **flags: Unpack[Flags],
    ) -> pl.DataFrame:
        """The segments of a joinpoint line, as `twmort trend` gives them."""
        return self._ask(lambda release: trends.trend(release, flags, measure, against, joinpoints))

    def table(self, name: str, **filters: Typed) -> pl.DataFrame:
        """A table's rows. The filters are those of `twmort export`, or any column with its values."""
        with open_release(self.home, self.release) as release:
            selection = select(release, name, Filters.of(filters))
            self._warn(release.warnings)
            return selection.rows(may_be_none=True)

    def paths(self, count: int | None = None, **filters: Typed) -> pl.DataFrame:
        """Simulated futures of the projected life table, as `twmort export paths` gives them."""
        from twmort.questions.paths import paths

        return self._ask(lambda release: paths(release, Filters.of(filters), count))

    def sql(self, sql: str) -> pl.DataFrame:
        """One read-only statement, as `twmort query` runs it."""
        name = None if self.release is None else str(self.release)
        with ready_for(self.home, sql, name) as database:
            rows = database.sql(sql).pl()
        found = find_release(self.home, self.release)
        self._warn(warnings_on(load_manifest(self.home, found), found))
        return rows

    def _ask(self, question: Callable[[Release], Answer]) -> pl.DataFrame:
        with open_release(self.home, self.release) as release:
            answer = question(release)
            self._warn([*answer.notes, *release.warnings])
            return release.labelled(answer.rows)

    @staticmethod
    def _warn(notes: list[str]) -> None:
        for note in notes:
            log.warning(note)
