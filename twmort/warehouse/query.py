"""Read-only queries on a release."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from itertools import pairwise

import duckdb
from duckdb import DuckDBPyConnection, StatementType, token_type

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
# PIVOT is several statements to DuckDB, which first looks up its columns.
_READING = (StatementType.SELECT, StatementType.EXPLAIN, StatementType.MULTI)
# Each of those can hold a statement that writes, or a function that runs SQL given as text.
_MAY_WRITE = re.compile(
    rb"attach|call|copy|create|export|import|install|load|pragma|update"
    rb"|query|json_execute_serialized_sql|\w+_external_resource\w*|\w+_grammar_extension",
    re.I,
)
_ONLY_READS = "a query is one statement that only reads, such as SELECT"


@contextmanager
def query(home: Home, sql: str, release: str | None = None) -> Iterator[DuckDBPyConnection]:
    """Run one SELECT, by default on the current release, and yield its cursor."""
    with ready_for(home, sql, release) as database:
        yield database.execute(sql)


@contextmanager
def ready_for(home: Home, sql: str, release: str | None = None) -> Iterator[DuckDBPyConnection]:
    """A database on which that one SELECT can write no file. The statement's errors become UsageError.

    ops.runs, ops.checks and ops.check_rows come from the journal, so they include the runs since
    the release, refused ones among them.
    """
    try:
        statements = duckdb.extract_statements(sql)
        if len(statements) != 1 or statements[0].type not in _READING:
            raise UsageError(_ONLY_READS)
        with _open(home, release, with_journal=bool(_JOURNAL.search(sql))) as database:
            if any(_MAY_WRITE.fullmatch(word) for word in _words(sql)):
                database.execute("set enable_external_access = false")
            # Logs and profiles go to files that settings name.
            database.execute("set lock_configuration = true")
            yield database
    except duckdb.PermissionException as error:
        raise UsageError(f"{_ONLY_READS} ({error})") from error
    except (
        duckdb.ProgrammingError,
        duckdb.DataError,
        duckdb.NotSupportedError,
        duckdb.InvalidInputException,
    ) as error:
        raise UsageError(str(error)) from error


def _words(sql: str) -> Iterator[bytes]:
    """The keywords and names, without comments and text. DuckDB counts its offsets in bytes."""
    data, tokens = sql.encode(), duckdb.tokenize(sql)
    for (start, kind), (end, _) in pairwise([*tokens, (len(data), None)]):
        is_text = kind == token_type.string_const and data[end : end + 1] != b"("
        if kind != token_type.comment and not is_text:
            yield from re.findall(rb"\w+", data[start:end])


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
