"""The register's workbooks: one a month, or one for all years."""

from twmort.fetch.client import Client, below
from twmort.fetch.months import Month

# A month's workbook is normally the first of these. Some months have only the second.
ODS, XLS = "ods", "xls"


def file_name(key: str, month: Month | None, suffix: str = ODS) -> str:
    return f"{key}-{month.roc}.{suffix}" if month else f"{key}-00000.{XLS}"


def download(client: Client, key: str, month: Month | None, suffix: str = ODS) -> bytes:
    path = f"{file_name(key, month, suffix)}/{key}/{month.roc if month else '00000'}/"
    return client.file(below(client.settings.workbooks_url.get_secret_value(), path))
