"""The SQLite file in which the home's Prefect server keeps its history and saved blocks."""

import sqlite3
from contextlib import closing
from pathlib import Path

from twmort.warehouse.spares import DamagedFile


def prefect_database(prefect_home: Path) -> Path:
    return prefect_home / "prefect.db"


def is_readable(file: Path) -> bool:
    """One that is not there yet is no trouble: the server makes it."""
    if not file.exists():
        return True
    try:
        with closing(sqlite3.connect(file)) as database:
            return bool(database.execute("pragma quick_check(1)").fetchone() == ("ok",))
    except sqlite3.OperationalError as error:
        # Being busy, or on a full disk, is no damage.
        return error.sqlite_errorcode != sqlite3.SQLITE_ERROR
    except (sqlite3.DatabaseError, UnicodeDecodeError):
        return False


def must_be_readable(prefect_home: Path) -> None:
    """A server would take minutes to give up on a damaged file, and would not name it."""
    if not is_readable(file := prefect_database(prefect_home)):
        raise DamagedFile(file)
