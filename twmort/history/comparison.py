"""The rows that differ between two databases."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from twmort.warehouse.database import connect, records
from twmort.warehouse.tables import Table, literal, tables

# Another machine's linear algebra may differ in the last digits.
TOLERANCE = 1e-9


@dataclass(frozen=True)
class TableChange:
    """`moved_most` has the keys of the rows whose `figure` changed most, with `before` and `after`."""

    table: str
    added: int
    removed: int
    changed: int
    figure: str | None
    moved_most: list[dict[str, Any]]

    def __str__(self) -> str:
        return f"{self.table}: {self.changed:,} changed, {self.added:,} added, {self.removed:,} removed"


def compare(before: Path, after: Path, top: int = 5) -> list[TableChange]:
    """The core and mart tables that differ, on the columns that both databases have."""
    with connect() as database:
        database.execute(f"attach {literal(before)} as a (read_only)")
        database.execute(f"attach {literal(after)} as b (read_only)")
        listed = "select database, schema || '.' || name, column_names from (show all tables)"
        held = {
            (side, name): columns for side, name, columns in database.execute(listed).fetchall()
        }
        changes = [
            _compare_table(database, table, held.get(("a", name)), held.get(("b", name)), top)
            for name, table in tables().items()
            if not name.startswith("ops.")
        ]
    return [change for change in changes if change.added or change.removed or change.changed]


def _compare_table(
    database: DuckDBPyConnection,
    table: Table,
    in_a: list[str] | None,
    in_b: list[str] | None,
    top: int,
) -> TableChange:
    if in_a is None or in_b is None:
        removed, added = (
            len(database.sql(f"from {s}.{table.name}")) if has else 0
            for s, has in (("a", in_a), ("b", in_b))
        )
        return TableChange(table.name, added, removed, 0, table.figure, [])
    shared = [column for column in table.columns if column.name in in_a and column.name in in_b]
    names = ", ".join(f'"{column.name}"' for column in shared)
    new = [key for key in table.grain if key not in in_a or key not in in_b]
    same = [
        f'(x."{c.name}" is not distinct from y."{c.name}"'
        + (
            f' or coalesce(abs(x."{c.name}" - y."{c.name}") <= {TOLERANCE} * abs(x."{c.name}"), false))'
            if c.type == "double"
            else ")"
        )
        for c in shared
    ]
    keys = [f'coalesce(x."{key}", y."{key}") as "{key}"' for key in table.grain]
    figure = (
        f'x."{table.figure}" as before, y."{table.figure}" as after'
        if table.figure
        else "null as before, null as after"
    )

    def only_in(side: str, other: str) -> str:
        # Hashes set aside the rows that are the same, which is nearly all of them.
        others = f"select hash({names}) from {other}.{table.name}"
        # A key that a later version added is null in the rows from before it.
        held = in_a if side == "a" else in_b
        added = [f'{key if key in held else "null"} as "{key}"' for key in new]
        columns = ", ".join([names, *added, "true as present"])
        return f"(select {columns} from {side}.{table.name} where hash({names}) not in ({others}))"

    database.execute(f"""
        create or replace temp table differing as
        select {", ".join(keys)}, {figure}, x.present as was, y.present as remains
        from {only_in("a", "b")} as x
        full join {only_in("b", "a")} as y
            on {" and ".join(f'x."{key}" is not distinct from y."{key}"' for key in table.grain)}
        where x.present is null or y.present is null or not ({" and ".join(same)})
    """)
    counts = "count(*) filter (was is null), count(*) filter (remains is null), count(*) filter (was and remains)"
    ((added, removed, changed),) = database.execute(f"select {counts} from differing").fetchall()
    grain = ", ".join(f'"{key}"' for key in table.grain)
    ranked = f"select {grain}, before, after from differing where before != after "
    ranked += f"order by abs(after - before) desc, {grain}"
    moved_most = records(database.execute(f"{ranked} limit {top}")) if table.figure else []
    return TableChange(table.name, added, removed, changed, table.figure, moved_most)
