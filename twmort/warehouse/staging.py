"""From the rows in force to the core tables, by way of sql/staging/."""

from collections.abc import Collection

import polars as pl

from twmort.reference.causes import ALL
from twmort.settings import Settings
from twmort.warehouse.database import connect, insert
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.precedence import stage_small_datasets, with_preference
from twmort.warehouse.reference_tables import reference_tables
from twmort.warehouse.tables import read_sql, tables

_STEPS = ("common_ages", "slices", "members", "counts", "candidates")
_SLICE = {
    "file_id": pl.Int32,
    "source": pl.String,
    "basis": pl.String,
    "year": pl.Int16,
    "month": pl.Int8,
    "area_code": pl.String,
    "partial": pl.Boolean,
}
_SLICES = pl.Schema(
    _SLICE
    | {"slice_id": pl.UInt32, "dataset": pl.String, "series": pl.String}
    | {"listing": pl.String, "states_all": pl.Boolean}
)
_COUNTS = pl.Schema(
    {
        "slice_id": pl.UInt32,
        "sex": pl.String,
        "age": pl.Int16,
        "age_width": pl.Int16,
        "cause": pl.String,
        "part": pl.Int32,
        "value": pl.Float64,
    }
)


class Staging:
    """A database in memory in which each figure's sources are ranked by precedence."""

    def __init__(self, sources: Sources, settings: Settings) -> None:
        self._database = database = connect()
        for table in tables().values():
            if table.name.startswith("core.") or table.query:
                database.execute(table.declaration)
        for name, frame in reference_tables(settings).items():
            insert(database, name, frame)

        files = pl.DataFrame(
            [(i, file.sha256, file.delivery) for i, file in enumerate(sources.files)],
            {"file_id": pl.Int32, "sha256": pl.String, "delivery": pl.Int32},
            orient="row",
        )
        slices, counts = _in_one_layout(sources)
        slices = with_preference(slices.join(files, "file_id"), settings)
        database.register("delivered_files", files)
        database.register("delivered_slices", slices)
        database.register("delivered_counts", counts)
        stage_small_datasets(database, sources, settings)
        database.execute("create schema staging")
        for step in _STEPS:
            database.execute(read_sql(f"staging/{step}"))
        database.unregister("delivered_counts")

    def view(self, name: str) -> pl.DataFrame:
        """A comparison from sql/checks/."""
        return self._database.sql(read_sql(f"checks/{name}")).pl()

    def core(self, only: Collection[str] | None = None) -> dict[str, pl.DataFrame]:
        """Build the core tables and their lineage, or `only` these, and let go of the database."""
        built = {}
        with self._database as database:
            for table in (t for t in tables().values() if only is None or t.name in only):
                if table.query:
                    database.execute(table.query)
                if table.query or table.name.startswith("core."):
                    built[table.name] = database.table(table.name).pl()
        return built


def _in_one_layout(sources: Sources) -> tuple[pl.DataFrame, pl.DataFrame]:
    """All datasets as slices and their counts. Precedence compares slices of the same `series`.

    Counts by age form one series, as does a full list of causes. Otherwise each value, cause, sex
    and basis is its own, so a source that gives only one of them leaves the rest to other sources.
    """
    slices, counts = [_SLICES.to_frame()], [_COUNTS.to_frame()]
    for delivered in (each for each in sources.datasets if each.dataset.by_area):
        dataset = delivered.dataset
        apart: list[str] = [
            c for c in ("sex", "basis") if c in dataset.columns and "age" not in dataset.keys
        ]
        apart += ["listing"] if "cause" in dataset.keys else []
        keys = [c for c in dict.fromkeys([*_SLICE, *apart]) if c in delivered.active.columns]
        for value in dataset.values:
            rows = delivered.active.drop_nulls(value).rename({value: "value"})
            own = _describe(rows, keys).with_row_index("slice_id", sum(map(len, slices)))
            series = pl.concat_str(pl.lit(value), *apart, separator=":")
            slices.append(
                own.with_columns(dataset=pl.lit(dataset.name), series=series).drop(
                    "sex", strict=False
                )
            )
            numbered = rows.lazy().join(own.lazy().select(*keys, "slice_id"), keys)
            counts.append(
                numbered.select(c for c in _COUNTS if c in (*rows.columns, "slice_id")).collect()
            )
    return pl.concat(slices, how="diagonal_relaxed"), pl.concat(counts, how="diagonal_relaxed")


def _describe(rows: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """One row per slice."""
    if "cause" not in rows.columns:
        return rows.select(keys).unique()
    return rows.group_by(keys).agg(states_all=(pl.col("cause") == ALL).any())
