"""The data dictionary, from the declarations in sql/ and twmort/datasets/.

Write it with `python -m twmort.report.dictionary docs/dictionary.md`.
"""

import sys
from pathlib import Path

from twmort.products import products
from twmort.report.dataset_tables import dataset_tables
from twmort.warehouse.database import connect
from twmort.warehouse.tables import Table, tables, views

COMMAND = "python -m twmort.report.dictionary docs/dictionary.md"

_SCHEMAS = {
    "mart": "The published figures.",
    "core": "The delivered data, on today's boundaries and in one vocabulary.",
    "ops": "What each release was made from, and every run.",
}
_OPENING = f"""\
# Data dictionary

Generated from the declarations in `sql/` and `twmort/datasets/` by `{COMMAND}`.
A key column is in bold, and a type with `?` can be NULL. [Tables](tables.md) explains the flags.
"""


def dictionary() -> str:
    entries = {name: _table(table) for name, table in tables().items()} | _views()
    parts = [_OPENING]
    for schema, meaning in _SCHEMAS.items():
        names = sorted(name for name in entries if name.startswith(f"{schema}."))
        links = ", ".join(f"[{n.partition('.')[2]}](#{n.replace('.', '')})" for n in names)
        parts.append(f"## {schema}\n\n{meaning}\n\n{links}\n")
        parts += [f"### {name}\n\n{entries[name]}" for name in names]
    return "\n".join([*parts, dataset_tables()])


def _table(table: Table) -> str:
    makers = sorted(f"`{name}`" for name, each in products().items() if table.name in each.tables)
    lines = [
        f"{_plain(table.meaning)} One row per {', '.join(table.grain)}."
        + (f" Made by {', '.join(makers)}." if makers else ""),
        "",
        "| column | type | meaning |",
        "|---|---|---|",
    ]
    for column in table.columns:
        name = f"**`{column.name}`**" if column.name in table.grain else f"`{column.name}`"
        kind = column.type + ("" if column.required else "?")
        lines.append(f"| {name} | {kind} | {_plain(column.meaning)} |")
    return "\n".join([*lines, ""])


def _views() -> dict[str, str]:
    """A view declares only its meaning, so DuckDB is asked for its columns."""
    with connect() as database:
        for table in tables().values():
            database.execute(table.declaration)
        database.execute(views())
        found = database.execute(
            "select schema_name || '.' || view_name, comment from duckdb_views() where not internal"
        ).fetchall()
        return {
            name: f"A view. {_plain(meaning or '')}\n\nColumns: "
            + ", ".join(f"`{column}`" for column in database.table(name).columns)
            + ".\n"
            for name, meaning in found
        }


def _plain(text: str) -> str:
    """Keep Markdown from reading it as a table, a tag or emphasis."""
    return " ".join(text.split()).replace("|", "\\|").replace("<", "\\<").replace("*", "\\*")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(f"Usage: {COMMAND}")
    Path(sys.argv[1]).write_text(dictionary(), encoding="utf-8", newline="\n")
