"""Read-only queries on a release."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import duckdb
from duckdb import DuckDBPyConnection, StatementType

from twmort.errors import UsageError
from twmort.warehouse.database import connect, insert_json
from twmort.warehouse.home import Home
from twmort.warehouse.journal import JOURNAL_TABLES, journal_files
from twmort.warehouse.manifest import find_release
from twmort.warehouse.releases import reading, release_database
from twmort.warehouse.tables import literal, tables

_JOURNAL = re.compile(
    "|".join(rf"\b{name.removeprefix('ops.')}\b" for name in JOURNAL_TABLES), re.I
)


@contextmanager
def query(home: Home, sql: str, release: str | None = None) -> Iterator[DuckDBPyConnection]:
    """Run one SELECT, by default on the current release, and yield its cursor.

    ops.runs, ops.checks and ops.check_rows come from the journal, so they include the runs since
    the release, refused ones among them.
    """
    try:
        statements = duckdb.extract_statements(sql)
        if len(statements) != 1 or statements[0].type not in (
            StatementType.SELECT,
            StatementType.EXPLAIN,
        ):
            raise UsageError("a query is one statement that only reads, such as SELECT")
        with _open(home, release, with_journal=bool(_JOURNAL.search(sql))) as database:
            yield database.execute(sql)
    except (
        duckdb.ProgrammingError,
        duckdb.DataError,
        duckdb.NotSupportedError,
        duckdb.InvalidInputException,
    ) as error:
        raise UsageError(str(error)) from error


@contextmanager
def _open(home: Home, release: str | None, with_journal: bool) -> Iterator[DuckDBPyConnection]:
    if not with_journal:
        with reading(home, find_release(home, release)) as database:
            yield database
        return
    journal_only = release is None and home.runs.exists() and home.state().current is None
    figures = nullcontext() if journal_only else release_database(home, find_release(home, release))
    with figures as path, connect() as database:
        for name in JOURNAL_TABLES:
            tables()[name].create(database)
            insert_json(database, tables()[name], journal_files(home, name))
        if path:
            database.execute(f"attach {literal(path)} as release (read_only)")
            listed = (
                "select schema || '.' || name from (show all tables) where database = 'release'"
            )
            for (name,) in database.execute(listed).fetchall():
                if name not in JOURNAL_TABLES:
                    database.execute(f"create view {name} as select * from release.{name}")
        yield database
