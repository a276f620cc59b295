"""Read-only queries on the current release."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb
from duckdb import DuckDBPyConnection, StatementType

from twmort.errors import UsageError
from twmort.warehouse.database import connect, insert_json
from twmort.warehouse.home import Home
from twmort.warehouse.journal import JOURNAL_TABLES, journal_files
from twmort.warehouse.manifest import find_release
from twmort.warehouse.releases import release_database
from twmort.warehouse.tables import literal, tables

_JOURNAL = re.compile(
    "|".join(rf"\b{name.removeprefix('ops.')}\b" for name in JOURNAL_TABLES), re.I
)


@contextmanager
def query(home: Home, sql: str) -> Iterator[DuckDBPyConnection]:
    """Run one SELECT, and yield its cursor.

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
        with _open(home, with_journal=bool(_JOURNAL.search(sql))) as database:
            yield database.execute(sql)
    except (
        duckdb.ProgrammingError,
        duckdb.DataError,
        duckdb.NotSupportedError,
        duckdb.InvalidInputException,
    ) as error:
        raise UsageError(str(error)) from error


def _open(home: Home, with_journal: bool) -> DuckDBPyConnection:
    journal_only = with_journal and home.runs.exists() and home.state().current is None
    current = None if journal_only else find_release(home, None)
    if current is not None and not with_journal:
        return connect(release_database(home, current), read_only=True)
    database = connect()
    for name in JOURNAL_TABLES:
        tables()[name].create(database)
        insert_json(database, tables()[name], journal_files(home, name))
    if current is not None:
        database.execute(
            f"attach {literal(release_database(home, current))} as release (read_only)"
        )
        listed = "select schema || '.' || name from (show all tables) where database = 'release'"
        for (name,) in database.execute(listed).fetchall():
            if name not in JOURNAL_TABLES:
                database.execute(f"create view {name} as select * from release.{name}")
    return database
