"""The downloads' folder in the inbox, and the record of what has been put there."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager

from twmort.fetch.client import FetchError
from twmort.progress import log
from twmort.warehouse.disk import PARTIAL, read_json, remove, replacing, write_json
from twmort.warehouse.home import Home, exclusive

FOLDER = "fetched"


class Store:
    """Files by their path in the inbox. The record outlives them, so the inbox may be cleared."""

    def __init__(self, home: Home) -> None:
        self._inbox, self._record = home.inbox, home.root / "fetched.json"
        try:
            self._checksums: dict[str, str] = dict(read_json(self._record)["files"])
        except FileNotFoundError:
            self._checksums = {}
        except (ValueError, KeyError, TypeError):
            # A run passes over files that it already has, so this costs only the downloads.
            log.warning("%s is damaged, so everything is downloaded again", self._record)
            self._checksums = {}

    def __contains__(self, name: str) -> bool:
        return name in self._checksums

    def __iter__(self) -> Iterator[str]:
        return iter(self._checksums)

    def put(self, name: str, data: bytes) -> bool:
        """Write the file unless it is the same as last time, and say whether it was written."""
        checksums = {**self._checksums, name: hashlib.sha256(data).hexdigest()}
        if checksums == self._checksums:
            return False
        try:
            # The file comes first: after a crash between the two, it is only written again.
            with replacing(self._inbox / name) as aside:
                aside.write_bytes(data)
            write_json(self._record, {"files": dict(sorted(checksums.items()))})
        except OSError as error:
            raise FetchError(f"it cannot be saved ({error.strerror})") from None
        self._checksums = checksums
        return True


@contextmanager
def open_store(home: Home) -> Iterator[Store]:
    """Be the only fetch. A run may go on meanwhile: it sees each file whole or not at all."""
    home.state()
    with exclusive(home.root / "fetch.lock"):
        for leftover in list((home.inbox / FOLDER).rglob(f".*{PARTIAL}")):
            remove(leftover)
        yield Store(home)
