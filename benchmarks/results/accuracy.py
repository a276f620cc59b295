"""The page's sections on accuracy. `accuracy.md.jinja` has their words and their queries."""

from pathlib import Path

import duckdb
import jinja2

from benchmarks.measuring import Unavailable, shared
from twmort.products import products
from twmort.report.manual.markdown import table

_MACROS = """
create temp macro fixed(x, digits) as replace(format('{:,.' || digits || 'f}', round(x::double, digits) + 0), '-', '−');
create temp macro percent(x, digits) as fixed(x, digits) || '%';
create temp macro share(x) as percent(100 * x, 0);
create temp macro code(x) as '`' || x || '`';
create temp macro span(low, high) as if(low = high, low::varchar, low || '–' || high);
create temp macro people(sex) as case sex when 'male' then 'men' when 'female' then 'women' else sex end;
"""


class Warehouse:
    """What the template may ask of a home. A query without an answer is an error, never a blank."""

    def __init__(self, database: duckdb.DuckDBPyConnection) -> None:
        self._database = database
        database.execute(_MACROS)

    def table(self, sql: str) -> str:
        """Its columns' names are the headings."""
        found = self._database.sql(sql)
        rows = [["" if cell is None else str(cell) for cell in row] for row in found.fetchall()]
        if not rows:
            raise Unavailable(f"the home has no rows for: {sql}")
        return table(found.columns, rows).rstrip()

    def value(self, sql: str) -> str:
        rows = self._database.sql(sql).fetchall()
        if len(rows) != 1 or rows[0][0] is None:
            raise Unavailable(f"the home has no single figure for: {sql}")
        return str(rows[0][0])


def _opened(home: Path) -> duckdb.DuckDBPyConnection:
    if not (home / "warehouse.duckdb").is_file():
        raise Unavailable(f"{home} has no release; use twmort run and twmort study first")
    return duckdb.connect(home / "warehouse.duckdb", read_only=True)


def must_be_studied(home: Path) -> None:
    with _opened(home) as database:
        current = database.sql("select product from ops.partitions where not stale").fetchall()
    studies = {name for name, product in products().items() if product.is_study}
    if lacking := sorted(studies - {name for (name,) in current}):
        raise Unavailable(f"{home} lacks a current {', '.join(lacking)}; use twmort study first")


def accuracy(studied: Path, further: Path) -> str:
    """`further` also has the ministries' published tables and the cancer sites."""
    template = jinja2.Template(
        Path(__file__).with_name("accuracy.md.jinja").read_text(encoding="utf-8"),
        undefined=jinja2.StrictUndefined,
        keep_trailing_newline=True,
        trim_blocks=True,
    )
    with _opened(studied) as first, _opened(further) as second:
        return template.render(
            home=Warehouse(first), further=Warehouse(second), published=_published
        )


def _published(name: str, *options: str) -> str:
    """A file of official figures, as SQL."""
    path = str(shared(f"published/{name}.csv")).replace("'", "''")
    return "read_csv({})".format(", ".join([f"'{path}'", *options]))
