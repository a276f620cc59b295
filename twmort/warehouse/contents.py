"""All that it takes to build a release's database from the partitions. Retention removes it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from twmort.warehouse.disk import unseal, write_sealed
from twmort.warehouse.spares import read_record

CONTENTS = "contents.json"


class Piece(NamedTuple):
    """One table's rows in one stored partition. A `year` of 0 stands for any years."""

    table: str
    year: int
    folder: str
    rows: int
    digest: str


@dataclass
class Contents:
    """`schema` has the statements that create each table and view, as they were at the time.

    `audited` has a fingerprint of the rules that each table has passed, and under the fingerprint
    of each comparison of tables that passed, its number of rows. `fresh_bytes` is the size that the
    database had when it was last built from nothing.
    """

    pieces: list[Piece]
    schema: dict[str, str]
    audited: dict[str, str] = field(default_factory=dict)
    headlines: list[Any] = field(default_factory=list)
    fresh_bytes: int = 0

    def differences(self, other: "Contents | None") -> dict[str, set[int]]:
        """Each table's years in which the two do not have the same rows.

        A piece of any years cannot be told from the rest, so its table then differs as a whole.
        """
        own, others = (_digests(each.pieces if each else []) for each in (self, other))
        found: dict[str, set[int]] = {}
        for table, year in sorted(own.keys() | others.keys()):
            if own.get((table, year)) != others.get((table, year)):
                is_whole = (table, 0) in own or (table, 0) in others
                found.setdefault(table, set()).add(0 if is_whole else year)
        return found

    def within(self, years: Mapping[str, set[int]]) -> list[Piece]:
        return [p for p in self.pieces if not years.get(p.table, set()).isdisjoint((p.year, 0))]

    def table_rows(self) -> dict[str, int]:
        rows = {name: 0 for name in self.schema if name.startswith(("core.", "mart."))}
        for piece in self.pieces:
            if piece.table in rows:
                rows[piece.table] += piece.rows
        return rows

    def save(self, folder: Path) -> None:
        write_sealed(folder / CONTENTS, vars(self))


def load_contents(folder: Path) -> Contents | None:
    """None for a release that is no longer kept, or that is of format 1 and has only its database."""
    stored = unseal(read_record(folder / CONTENTS))
    return stored and Contents(**stored | {"pieces": [Piece(*each) for each in stored["pieces"]]})


def _digests(pieces: Iterable[Piece]) -> dict[tuple[str, int], list[str]]:
    found: dict[tuple[str, int], list[str]] = {}
    for piece in sorted(pieces, key=lambda piece: piece.digest):
        found.setdefault((piece.table, piece.year), []).append(piece.digest)
    return found
