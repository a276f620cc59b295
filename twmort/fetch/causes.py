"""The health ministry's yearly files of causes and of cancer sites, found through their catalogues."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from twmort.errors import ReadError
from twmort.fetch.client import BlockedError, Client, FetchError
from twmort.fetch.sources import CANCER, CAUSES
from twmort.progress import log
from twmort.reference.eras import ROC_OFFSET
from twmort.settings.fetch import is_web_address
from twmort.sources import Reading
from twmort.sources.formats.archives import ZIP_MAGIC, unpack
from twmort.sources.formats.workbooks import is_container
from twmort.sources.reading import LeftOut, base_name, examine

_DOCUMENTS = {"pdf", "doc", "docx", "odt"}
_CODE_BOOK = "mohw_code_book"


@dataclass(frozen=True)
class Catalogue:
    """Its files have the `layout`, and are named by `stem` and their ROC year."""

    setting: str
    layout: str
    stem: str
    words: str
    # Earlier files are not read, so nothing is lost if they are faulty.
    first_year: int = 0
    # Whether all that it lists is wanted. If not, other files among ours are no failure.
    is_all_wanted: bool = True

    def names(self, name: str) -> bool:
        """Whether the name is that of a file that is wanted."""
        named = re.match(rf"{self.stem}([0-9]+)\.", base_name(name), re.IGNORECASE)
        return named is not None and int(named[1]) >= self.first_year


CATALOGUES = {
    CAUSES: Catalogue("catalogue_url", CAUSES.name, "dead", "cause file"),
    CANCER: Catalogue(
        "cancer_catalogue_url", CANCER.name, "cancer", "file of cancer sites", 97, False
    ),
}


@dataclass(frozen=True)
class _File:
    """`content` is what copies must agree on."""

    stem: str
    data: bytes
    content: object


def download(client: Client, catalogue: Catalogue) -> Iterator[tuple[str, bytes | FetchError]]:
    """Each year's file and the causes' code book, or why not. They are named for what they hold.

    Archives are unpacked, so that a new year does not bring all the old ones into the inbox again.
    """
    copies: dict[str, list[_File]] = {}
    failed = False
    for number, body in enumerate(_bodies(client, catalogue), 1):
        for found in [body] if isinstance(body, FetchError) else _files(body, catalogue):
            if isinstance(found, FetchError):
                failed = True
                yield f"resource {number}", found
            else:
                copies.setdefault(found.stem, []).append(found)
    if not failed and not any(stem.startswith(catalogue.stem) for stem in copies):
        raise FetchError(f"the catalogue entry leads to no {catalogue.words}")
    for stem, files in sorted(copies.items()):
        data = min(file.data for file in files)
        if any(file.content != files[0].content for file in files):
            yield stem + _suffix(data), FetchError("the ministry's copies of it disagree")
        else:
            yield stem + _suffix(data), data


def _bodies(client: Client, catalogue: Catalogue) -> Iterator[bytes | FetchError]:
    entry = client.listing(getattr(client.settings, catalogue.setting).get_secret_value())
    if isinstance(entry, bytes):
        yield entry
        return
    for address in _addresses(entry):
        try:
            if not is_web_address(address):
                raise FetchError("the catalogue gives no https:// or http:// address for it")
            yield client.file(address)
        except FetchError as error:
            yield error
            if isinstance(error, BlockedError):
                return


def _addresses(entry: Any) -> list[str]:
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


def _files(body: bytes, catalogue: Catalogue) -> list[_File | FetchError]:
    try:
        members = list(unpack("download", body))
    except ReadError as error:
        return [FetchError(str(error))]
    found: list[_File | FetchError] = []
    for name, data in members:
        try:
            reading = examine(data, name)
        except ReadError as error:
            # A file that comes on its own has no name to go by. The years come as text.
            is_alone = len(members) == 1 and (
                catalogue.is_all_wanted or (data is body and not is_container(data))
            )
            if is_alone or catalogue.names(name):
                found.append(FetchError(f"{name!r} cannot be read: {error}"))
            else:
                log.warning("  %r is left out: %s", name, error)
            continue
        if isinstance(reading, Reading) and (file := _identify(reading, data, catalogue)):
            found.append(file)
            continue
        why = (
            reading.text
            if isinstance(reading, LeftOut)
            else f"it is no {catalogue.words}, so it is left out"
        )
        say = log.warning if data is body or catalogue.names(name) else log.info
        say("  %r: %s", name, why)
    if not found and catalogue.is_all_wanted:
        return [FetchError(f"the answer holds neither a {catalogue.words} nor the code book")]
    return found


def _identify(reading: Reading, data: bytes, catalogue: Catalogue) -> _File | None:
    if reading.rows and reading.layout == catalogue.layout:
        held = {year for rows in reading.rows.values() for year in rows["year"].unique()}
        years = sorted(year - ROC_OFFSET for year in held)
        stem = f"{catalogue.stem}{years[0]}" + (f"-{years[-1]}" if len(years) > 1 else "")
    elif reading.rows and reading.layout == _CODE_BOOK and catalogue.is_all_wanted:
        stem = "code_book"
    else:
        return None
    content = [
        rows.drop("sheet", "line").sort(pl.all()).hash_rows().to_numpy().tobytes()
        for rows in reading.rows.values()
    ]
    return _File(stem, data, content)


def _suffix(data: bytes) -> str:
    if data.startswith(ZIP_MAGIC):
        return ".ods" if b"opendocument" in data[:200] else ".xlsx"
    return ".xls" if data.startswith(b"\xd0\xcf") else ".txt"
