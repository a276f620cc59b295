"""The register's workbooks: one a month, or one for all years."""

from twmort.fetch.client import Client, below
from twmort.fetch.months import Month


def file_name(key: str, month: Month | None) -> str:
    return f"{key}-{month.roc}.ods" if month else f"{key}-00000.xls"


def download(client: Client, key: str, month: Month | None) -> bytes:
    path = f"{file_name(key, month)}/{key}/{month.roc if month else '00000'}/"
    return client.file(below(client.settings.workbooks_url.get_secret_value(), path))
