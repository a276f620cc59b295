"""The ordered record of deliveries and withdrawals. With settings and code, it determines a release."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from twmort.errors import UsageError

_SHORTEST_PREFIX = 8


@dataclass(frozen=True)
class Entry:
    """A file's delivery, or with a `withdrawal_reason` its withdrawal. One run's entries share a number."""

    delivery: int
    sha256: str
    name: str
    bytes: int
    layout: str
    delivered_at: str
    synthetic: bool = False
    withdrawal_reason: str | None = None

    def is_named_by(self, text: str) -> bool:
        """By its path in the inbox, the end of that path, or the start of its checksum."""
        by_checksum = len(text) >= _SHORTEST_PREFIX and self.sha256.startswith(text)
        return by_checksum or f"/{self.name}".endswith(f"/{Path(text).as_posix()}")


def next_delivery(ledger: list[Entry]) -> int:
    return ledger[-1].delivery + 1 if ledger else 1


def files_in_force(ledger: list[Entry]) -> list[Entry]:
    """Each file that has not been withdrawn, once, at its latest delivery, in order."""
    latest = {entry.sha256: entry for entry in ledger}
    return [
        entry for entry in ledger if latest[entry.sha256] is entry and not entry.withdrawal_reason
    ]


def find_one(files: Iterable[Entry], text: str) -> Entry:
    found = [entry for entry in files if entry.is_named_by(text)]
    if not found:
        raise UsageError(f"no file in force is called {text}; ops.files lists names and checksums")
    if len(found) > 1:
        listed = [f"  {e.sha256[:12]}  {e.name}, delivered {e.delivered_at}" for e in found]
        raise UsageError(
            "\n".join([f"{text} fits several files; name one by its checksum:", *listed])
        )
    return found[0]
