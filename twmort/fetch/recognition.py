"""A download counts as data only if the readers find in it what was asked for."""

from twmort.errors import ReadError
from twmort.fetch.client import FetchError
from twmort.fetch.months import Month
from twmort.sources import read_file


def require(data: bytes, name: str, source: str, month: Month | None = None) -> None:
    """`source` is the name of a source, or what the names of a workbook's sources start with."""
    try:
        reading = read_file(data, name)
    except ReadError as error:
        raise FetchError(f"the answer cannot be read: {error}") from None
    if reading is None or not reading.rows:
        raise FetchError("the answer has no rows of a known layout")
    for rows in reading.rows.values():
        for found in sorted(rows["source"].unique()):
            if not found.startswith(source):
                raise FetchError(f"the answer holds {found}, not {source}")
        if month is not None:
            for other in sorted(Month(*row) for row in rows["year", "month"].unique().rows()):
                if other != month:
                    raise FetchError(f"the answer is for {other}, not {month}")
