"""The health ministry's cause files (open dataset 5965), found through their catalogue entry."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from twmort.datasets.causes import DEATHS_BY_CAUSE
from twmort.errors import ReadError
from twmort.fetch.client import Client, FetchError
from twmort.progress import log
from twmort.settings.fetch import is_web_address
from twmort.sources import Reading, read_file
from twmort.sources.formats.archives import ZIP_MAGIC, unpack
from twmort.sources.mohw.causes import SOURCE
from twmort.sources.values import ROC_OFFSET

_DOCUMENTS = {"pdf", "doc", "docx", "odt"}
_NAMED_AS_CAUSES = re.compile(r"(^|[/\\])dead[0-9]+\.[^/\\]*$", re.IGNORECASE)


@dataclass(frozen=True)
class _File:
    """`content` is what copies must agree on."""

    stem: str
    data: bytes
    content: object


def download(client: Client) -> Iterator[tuple[str, bytes | FetchError]]:
    """Each year's file and the code book, or why not. They are named for what they hold.

    Archives are unpacked, so that a new year does not bring all the old ones into the inbox again.
    """
    copies: dict[str, list[_File]] = {}
    failed = False
    for number, address in enumerate(_addresses(client), 1):
        for found in _resource(client, address):
            if isinstance(found, FetchError):
                failed = True
                yield f"resource {number}", found
            else:
                copies.setdefault(found.stem, []).append(found)
    if not failed and not any(stem.startswith("dead") for stem in copies):
        raise FetchError("the catalogue entry leads to no file of causes of death")
    for stem, files in sorted(copies.items()):
        data = min(file.data for file in files)
        if any(file.content != files[0].content for file in files):
            yield stem + _suffix(data), FetchError("the ministry's copies of it disagree")
        else:
            yield stem + _suffix(data), data


def _addresses(client: Client) -> list[str]:
    entry = client.json(client.settings.catalogue_url.get_secret_value())
    try:
        return list(
            dict.fromkeys(
                resource["resourceDownloadUrl"].strip()
                for resource in entry["result"]["distribution"]
                if str(resource.get("resourceFormat")).lower() not in _DOCUMENTS
            )
        )
    except (KeyError, TypeError, AttributeError):
        raise FetchError(
            "the catalogue entry has no result.distribution[].resourceDownloadUrl"
        ) from None


def _resource(client: Client, address: str) -> list[_File | FetchError]:
    if not is_web_address(address):
        return [FetchError("the catalogue gives no https:// or http:// address for it")]
    try:
        members = list(unpack("download", client.file(address)))
    except (FetchError, ReadError) as error:
        return [FetchError(str(error))]
    found: list[_File | FetchError] = []
    for name, data in members:
        try:
            reading = read_file(data, name)
        except ReadError as error:
            if len(members) == 1 or _NAMED_AS_CAUSES.search(name):
                found.append(FetchError(f"{name!r} cannot be read: {error}"))
            else:
                log.warning("  %r is left out: %s", name, error)
            continue
        if reading and (file := _identify(reading, data)):
            found.append(file)
        else:
            log.info("  %r is left out: it is neither a cause file nor the code book", name)
    return found or [FetchError("the answer holds neither a cause file nor the code book")]


def _identify(reading: Reading, data: bytes) -> _File | None:
    if reading.layout not in (SOURCE, "mohw_code_book") or not reading.rows:
        return None
    stem = "code_book"
    if DEATHS_BY_CAUSE.name in reading.rows:
        years = sorted(reading.rows[DEATHS_BY_CAUSE.name]["year"].unique() - ROC_OFFSET)
        stem = f"dead{years[0]}" + (f"-{years[-1]}" if len(years) > 1 else "")
    content = [
        rows.drop("sheet", "line").sort(pl.all()).hash_rows().to_numpy().tobytes()
        for rows in reading.rows.values()
    ]
    return _File(stem, data, content)


def _suffix(data: bytes) -> str:
    if data.startswith(ZIP_MAGIC):
        return ".ods" if b"opendocument" in data[:200] else ".xlsx"
    return ".xls" if data.startswith(b"\xd0\xcf") else ".txt"
