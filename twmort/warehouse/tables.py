"""Table contracts, from the one file that declares each table in sql/.

A file opens with comment lines that say what the table holds, and give its `grain:` and perhaps the
`figure:` by which changes are ranked. The `create table` follows, with a column on each line and
its meaning in a comment, or else in sql/fields.toml. Statements after it fill the table.
"""

import re
import tomllib
from dataclasses import dataclass
from functools import cache

from duckdb import DuckDBPyConnection

from twmort.resources import resource

SCHEMAS = ("core", "mart", "ops")

_FILE = re.compile(
    r"(.*?)-- grain: (.*?)\n(?:-- figure: (\w+)\n)?(create table (\S+) \(\n(.*?)\n\);)(.*)",
    re.DOTALL,
)
_COLUMN = re.compile(r" +(\w+) (\w+(?:\[\])?)( not null)?,?(?: +-- (.*))?")


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    required: bool
    meaning: str


@dataclass(frozen=True)
class Table:
    name: str
    meaning: str
    grain: tuple[str, ...]
    figure: str | None
    columns: tuple[Column, ...]
    declaration: str
    query: str

    @property
    def statements(self) -> str:
        """The SQL that creates the empty table with its comments."""
        about = f"{self.meaning} One row per {', '.join(self.grain)}."
        comments = [f"comment on table {self.name} is {literal(about)};"] + [
            f'comment on column {self.name}."{c.name}" is {literal(c.meaning)};'
            for c in self.columns
        ]
        return "\n".join([self.declaration, *comments, ""])

    def create(self, connection: DuckDBPyConnection) -> None:
        connection.execute(self.statements)


def literal(text: object) -> str:
    """Text as an SQL string, for statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def views() -> str:
    """The SQL that creates the views and macros."""
    files = sorted((resource("sql") / "views").glob("*.sql"))
    return "\n".join(read_sql(f"views/{path.stem}") for path in files)


def read_sql(name: str) -> str:
    """A file of sql/, such as `staging/slices`."""
    return (resource("sql") / f"{name}.sql").read_text(encoding="utf-8")


@cache
def tables() -> dict[str, Table]:
    """Every declared table, by its name with the schema."""
    fields = tomllib.loads((resource("sql") / "fields.toml").read_text(encoding="utf-8"))
    files = [
        path for schema in SCHEMAS for path in sorted((resource("sql") / schema).glob("*.sql"))
    ]
    found = [_parse(f"{path.parent.name}/{path.stem}", fields) for path in files]
    return {table.name: table for table in found}


def _parse(file: str, fields: dict[str, str]) -> Table:
    match = _FILE.fullmatch(read_sql(file))
    if match is None or match[5] != file.replace("/", "."):
        raise ValueError(f"sql/{file}.sql does not declare its table")
    columns = []
    for line in match[6].splitlines():
        column = _COLUMN.fullmatch(line)
        if column is None or not (column[4] or column[1] in fields):
            raise ValueError(f"sql/{file}.sql: {line.strip()!r} needs a name, a type and a meaning")
        columns.append(
            Column(column[1], column[2], bool(column[3]), column[4] or fields[column[1]])
        )
    meaning = " ".join(line.removeprefix("-- ") for line in match[1].splitlines())
    return Table(
        match[5],
        meaning,
        tuple(match[2].split(", ")),
        match[3],
        tuple(columns),
        match[4],
        match[7].strip(),
    )
