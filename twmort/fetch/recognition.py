"""A download counts as data only if the readers find in it what was asked for."""

from twmort.errors import ReadError
from twmort.fetch.client import FetchError
from twmort.fetch.months import Month
from twmort.sources import read_file
from twmort.sources.formats.workbooks import is_container


class FaultyWorkbookError(FetchError):
    """The site gave a workbook, but not one that can be used."""


class NotDataError(FetchError):
    """The site gave something else, such as a notice in plain text."""


def require(data: bytes, name: str, source: str, month: Month | None = None) -> None:
    """`source` is the name of a source, or what the names of a workbook's sources start with."""
    if fault := _fault(data, name, source, month):
        raise FaultyWorkbookError(fault) if is_container(data) else NotDataError(fault)


def _fault(data: bytes, name: str, source: str, month: Month | None) -> str | None:
    try:
        reading = read_file(data, name)
    except ReadError as error:
        return f"the answer cannot be read: {error}"
    if reading is None or not reading.rows:
        return "the answer has no rows of a known layout"
    for rows in reading.rows.values():
        for found in sorted(rows["source"].unique()):
            if not found.startswith(source):
                return f"the answer holds {found}, not {source}"
        if month is not None:
            for other in sorted(Month(*row) for row in rows["year", "month"].unique().rows()):
                if other != month:
                    return f"the answer is for {other}, not {month}"
    return None
