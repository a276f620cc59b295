"""Taiwan's mortality statistics: methods, readers, reference tables and the warehouse."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pathlib import Path

    from twmort.questions.connection import Connection

__version__ = "0.1.0"


def connect(home: "str | Path | None" = None, release: int | str | None = None) -> "Connection":
    """Ask a home for rates, comparisons, trends and tables. Without a `release`, always the current one."""
    # Imported here, so that commands which need no Polars stay quick.
    from twmort.questions.connection import Connection

    return Connection(home, release)
