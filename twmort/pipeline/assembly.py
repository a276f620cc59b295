"""Building and auditing a candidate's database, from the release that it differs least from."""

from pathlib import Path

from duckdb import DuckDBPyConnection

from twmort.fingerprints import scoped_fingerprint
from twmort.pipeline.run import Run
from twmort.validation import across_tables
from twmort.validation.audit import audit, published_suite
from twmort.validation.engine import Judge
from twmort.validation.findings import Context
from twmort.warehouse import releases
from twmort.warehouse.contents import Contents, load_contents
from twmort.warehouse.journal import Check
from twmort.warehouse.manifest import HELD, Manifest, release_folder
from twmort.warehouse.partitions import PartitionStore, fingerprint, relative
from twmort.warehouse.tables import tables

# Replaced rows leave holes in the file. Past this multiple of its first size, it is built afresh.
_MOST_GROWTH = 1.3
# Past this share of the rows, replacing them is no quicker than a fresh build.
_MOST_REPLACED = 0.5


def nearest_release(run: Run, contents: Contents) -> tuple[int | str, Contents] | None:
    """The current release or the held one, whichever has fewer rows to replace."""
    names: list[int | str] = [HELD, *filter(None, [run.state.current])]
    found = {name: load_contents(release_folder(run.home, name)) for name in names}
    known = [(name, each) for name, each in found.items() if each]
    return min(known, key=lambda pair: _rows_to_load(contents, pair[1]), default=None)


def start_from(run: Run, name: int | str, base: Contents, contents: Contents, path: Path) -> bool:
    """Copy that release's database to `path`, unless a fresh build is better or the only way."""
    file = releases.database_file(run.home, name)
    return (
        base.schema == contents.schema
        and _rows_to_load(contents, base) <= _MOST_REPLACED * _rows_to_load(contents, None)
        and file.exists()
        and file.stat().st_size <= _MOST_GROWTH * base.fresh_bytes
        and releases.copy_database(run.home, name, path)
    )


def _rows_to_load(contents: Contents, base: Contents | None) -> int:
    return sum(piece.rows for piece in contents.within(contents.differences(base)))


def audit_changes(
    database: DuckDBPyConnection,
    store: PartitionStore,
    manifest: Manifest,
    contents: Contents,
    base: Contents | None,
) -> list[Check]:
    """Each rule's result on each whole mart table, and across the tables.

    A stale year passed the rules of its time, and meets today's once it is renewed.
    """
    stale = {relative(store.folder_of(p)) for p in manifest.partitions if p.stale}
    judge = Judge()
    return [
        *_each_table(database, contents, base, stale, judge),
        *_across_tables(database, contents, base, stale, judge),
    ]


def _each_table(
    database: DuckDBPyConnection,
    contents: Contents,
    base: Contents | None,
    stale: set[str],
    judge: Judge,
) -> list[Check]:
    """No such rule compares one year with another, so those that `base` has passed are not judged again."""
    changed, checks = contents.differences(base), []
    areas = [piece.digest for piece in contents.pieces if piece.table == "core.areas"]
    code = scoped_fingerprint("twmort.validation.audit:audit")
    sizes = {t: rows for t, rows in contents.table_rows().items() if rows and t.startswith("mart.")}
    fresh, due, judged = {}, {}, {}
    for table in sizes:
        suite = published_suite(table)
        rules = fingerprint(code, suite.model_dump(), tables()[table].declaration, areas)
        pieces = [piece for piece in contents.pieces if piece.table == table]
        fresh[table] = {piece.year for piece in pieces if piece.folder not in stale}
        passed_before = base is not None and base.audited.get(table) == rules
        due[table] = fresh[table] & changed.get(table, set()) if passed_before else fresh[table]
        judged[table] = sum(p.rows for p in pieces if passed_before or p.year in fresh[table])
        if judged[table] == sizes[table]:
            contents.audited[table] = rules
    results = audit(database, {table: years for table, years in due.items() if years}, judge)
    for table, rows in judged.items():
        if any(check.suite == table and not check.passed for check in results):
            # So that the counts are the whole table's, and a warning is given again next time.
            checks += audit(database, {table: fresh[table]}, judge)
            contents.audited.pop(table, None)
        elif rows:
            rules_met = published_suite(table).checks
            checks += [Check(table, rule.rule, rule.severity, True, rows) for rule in rules_met]
    return checks


def _across_tables(
    database: DuckDBPyConnection,
    contents: Contents,
    base: Contents | None,
    stale: set[str],
    judge: Judge,
) -> list[Check]:
    """A table's year is left out if any of its rows are stale, as they need not agree with the rest.

    A view is not judged again if `base` passed it on the same rows.
    """
    code, checks = scoped_fingerprint("twmort.validation.across_tables:audit_view"), []
    left_out: dict[str, set[int]] = {}
    for piece in contents.pieces:
        if piece.folder in stale:
            left_out.setdefault(piece.table, set()).add(piece.year)
    for view, rules in across_tables.views().items():
        names = across_tables.tables_of(view)
        read = sorted(
            (p.table, p.year, p.digest)
            for p in contents.pieces
            if p.table in names and p.year not in left_out.get(p.table, ())
        )
        if not any(table.startswith("mart.") for table, _, _ in read):
            continue
        key = fingerprint(code, across_tables.query(view), [r.model_dump() for r in rules], read)
        if base and key in base.audited:
            found = across_tables.passes(view, int(base.audited[key]))
        else:
            found = across_tables.audit_view(database, view, Context({}, judge=judge), left_out)
        if all(check.passed for check in found):
            contents.audited[key] = str(found[0].rows_checked if found else 0)
        checks += found
    return checks
