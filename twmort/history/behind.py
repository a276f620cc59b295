"""What lies behind a release's figures: the files that they rest on, and the warnings on those."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property
from typing import Any

from duckdb import DuckDBPyConnection

from twmort.products import products
from twmort.products.product import Lineage, Product
from twmort.products.reads import reads
from twmort.products.resting import (
    DOUBTFUL,
    Input,
    Row,
    areas_of,
    doubts_behind,
    inputs_behind,
    is_felt,
    upwards,
)
from twmort.reference.areas import NATION
from twmort.settings import Settings
from twmort.warehouse.database import records
from twmort.warehouse.doubts import Doubt
from twmort.warehouse.manifest import Manifest
from twmort.warehouse.tables import tables

# By checksum, source and year: the areas whose figures rest on a file.
_Uses = dict[tuple[str, str, int], set[str]]


def has_lineage(table: str) -> bool:
    """Whether its rows are figures of a year and an area."""
    declared = tables().get(table)
    return bool(
        declared
        and declared.figure
        and declared.grain[0] in ("year", "base_year")
        and {"area_code", "population_group"} & set(declared.grain)
    )


def maker(table: str, row: Row) -> Product | None:
    """None for a core table."""
    return next((p for p in products().values() if table in p.tables and p.owns(dict(row))), None)


class Behind:
    """Each method takes rows of a table that `has_lineage`."""

    def __init__(self, database: DuckDBPyConnection, manifest: Manifest) -> None:
        self._database, self._manifest = database, manifest
        self._held: Callable[[str], list[int]] = cache(self._years_held)
        self._through: Callable[[str, int], frozenset[Input]] = cache(self._inputs_of)

    def files(self, table: str, rows: Sequence[Row]) -> list[dict[str, Any]]:
        years = defaultdict(set)
        for sha256, source, year in self._uses(table, rows):
            years[sha256, source].add(year)
        delivered = "select sha256, name, delivered_at::varchar as delivered_at from ops.files where status = 'in_use'"
        about = {file["sha256"]: file for file in records(self._database.execute(delivered))}
        found = [
            about[sha256] | {"source": source, "years": sorted(each)}
            for (sha256, source), each in years.items()
        ]
        return sorted(found, key=lambda file: (file["source"], file["years"], file["name"]))

    def doubts(self, table: str, rows: Iterable[Row]) -> list[Doubt]:
        """Those that mark the rows, or would if their table had a `reliability`."""
        found: dict[str, Doubt] = {}
        reached: dict[frozenset[Input], list[tuple[Doubt, Input]]] = {}
        for row in rows if self._manifest.doubts else ():
            if row.get("reliability", DOUBTFUL) == DOUBTFUL:
                inputs, lineage = self._inputs(table, row)
                if inputs not in reached:
                    doubts = self._manifest.doubts
                    reached[inputs] = [(d, each) for d in doubts for each in inputs if each.has(d)]
                behind = doubts_behind(row, lineage, reached[inputs], self._groups)
                found |= {doubt.message: doubt for doubt in behind}
        return list(found.values())

    def warnings(self, table: str, rows: Sequence[Row]) -> list[dict[str, Any]]:
        """The doubts, then one warning for each other check, in the words of a row that concerns these."""
        areas: dict[object, set[str]] = defaultdict(set)
        for (sha256, source, read), own in self._uses(table, rows).items():
            for key in ((s, y) for s in (source, None) for y in (read, None)):
                areas[sha256, *key] |= own
        year = tables()[table].grain[0]
        figures = {(row[year], row.get("area_code") or row["population_group"]) for row in rows}
        standing = {doubt.message for doubt in self._manifest.doubts}
        doubts = {doubt.message for doubt in self.doubts(table, rows)}
        found: dict[object, dict[str, Any]] = {}
        for row in sorted(self._failed, key=lambda row: row["message"] not in doubts):
            if row["message"] in standing:
                concerns = row["message"] in doubts
            elif row["sha256"] is None:
                # An audit's, which names its table unless it is about several.
                is_own = (row["year"], row["area_code"]) in figures
                concerns = is_own and row["source"] in (None, table)
            else:
                behind = areas.get((row["sha256"], row["source"], row["year"]), set())
                concerns = any(_is_about(row, area) for area in behind)
            if concerns:
                warning = found.setdefault(
                    row["message"] if row["message"] in doubts else row["check_id"],
                    {key: row[key] for key in ("rule", "file", "message")} | {"rows": []},
                )
                warning["rows"] += filter(None, [row["row"]])
        return list(found.values())

    @cached_property
    def _failed(self) -> list[dict[str, Any]]:
        """Each offending row. In a release by an earlier version, it has only its check's message."""
        found = self._database.execute("""
            select check_rows.* exclude (check_id), check_id, rule, file, sha256, checks.message as of_check,
                row ->> 'source' as source, row ->> 'felt_in' as felt_in, row ->> 'with_parts' as with_parts
            from ops.checks
            semi join ops.release using (run_id)
            left join ops.check_rows using (run_id, check_id)
            where not passed
            order by check_id, position
        """)
        return [row | {"message": row.get("message") or row["of_check"]} for row in records(found)]

    @cached_property
    def _groups(self) -> dict[str, list[str]]:
        listed = "select group_name, list(area_code) from core.area_groups group by all"
        return dict(self._database.execute(listed).fetchall())

    @cached_property
    def _settings(self) -> Settings:
        return Settings.model_validate(self._manifest.settings)

    def _uses(self, table: str, rows: Sequence[Row]) -> _Uses:
        alike: dict[tuple[frozenset[Input], Lineage], set[str]] = defaultdict(set)
        for row in rows:
            alike[self._inputs(table, row)].update(areas_of(row, self._groups))
        # By dataset, year and month: each area that is read, and the areas that it is read for.
        cells: dict[Any, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        for (inputs, lineage), own in alike.items():
            for period in {each[:3] for each in inputs if each.is_within(lineage)}:
                for area in own:
                    for read in upwards(area) if lineage.enclosing_areas else [area]:
                        cells[period][read].add(area)
        fed = self._database.execute(
            "select dataset, year, month, area_code, source, sha256 from ops.lineage "
            "where list_contains(?, area_code)",
            [sorted({area for each in cells.values() for area in each})],
        )
        uses: _Uses = defaultdict(set)
        for dataset, year, month, area, source, sha256 in fed.fetchall():
            for period in {(dataset, year, month), (dataset, year, None)} & cells.keys():
                if area in cells[period]:
                    uses[sha256, source, year] |= cells[period][area]
        return uses

    def _inputs(self, table: str, row: Row) -> tuple[frozenset[Input], Lineage]:
        year = row[tables()[table].grain[0]]
        if product := maker(table, row):
            return self._through(product.name, year), product.lineage(dict(row))
        other = {"moi": ("deaths_by_cause",), "mohw": ("deaths",)}.get(row.get("source", ""), ())
        inputs = inputs_behind(table, year, row.get("month"))
        return frozenset(inputs), Lineage(None, other, enclosing_areas=False)

    def _inputs_of(self, product: str, year: int) -> frozenset[Input]:
        """What a partition reads, itself or through other products."""

        def found() -> Iterator[Input]:
            every = products()
            for need, made_by, years in reads(
                every[product], year, every.values(), self._held, self._settings
            ):
                for each in () if need.shapes_only else years:
                    yield from (
                        self._through(made_by, each) if made_by else inputs_behind(need.table, each)
                    )

        return frozenset(found())

    def _years_held(self, name: str) -> list[int]:
        """Of a core table, or of a product."""
        if name not in tables():
            return [each.year for each in self._manifest.partitions if each.product == name]
        years = self._database.execute(f"select distinct year from {name}")
        return [each for (each,) in years.fetchall()]


def _is_about(warning: Row, area: str) -> bool:
    """Whether it is about the area, a part that matters to it, or all of one that encloses it."""
    origin = warning["area_code"] or NATION
    if warning["with_parts"] != "false" and origin in upwards(area):
        return True
    return is_felt(area, origin, warning["felt_in"] or NATION)
