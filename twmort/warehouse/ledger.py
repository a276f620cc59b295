"""The ordered record of delivered files. With settings and code, it determines a release."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Entry:
    """One delivered file. Files that one run took in share a `delivery` number."""

    delivery: int
    sha256: str
    name: str
    bytes: int
    layout: str
    delivered_at: str
    synthetic: bool = False


def files_in_force(ledger: list[Entry]) -> list[Entry]:
    """Each file once, at its latest delivery, in order."""
    latest = {entry.sha256: entry for entry in ledger}
    return [entry for entry in ledger if latest[entry.sha256] is entry]
