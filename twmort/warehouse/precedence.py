"""Which source gives a figure that several have."""

import polars as pl
from duckdb import DuckDBPyConnection

from twmort.datasets import DATASETS, TIPD
from twmort.settings import Settings
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.group_periods import group_periods


def with_preference(rows: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Add each row's source's place in `sources.prefer`."""
    places = {source: place for place, source in enumerate(settings.sources.prefer)}
    return rows.with_columns(
        preference=pl.col("source").replace_strict(
            places, default=len(places), return_dtype=pl.Int32
        )
    )


def stage_small_datasets(
    database: DuckDBPyConnection, sources: Sources, settings: Settings
) -> None:
    """Give the core tables' queries the rows in force of the datasets that are not counts by area."""
    active = {each.dataset: each.active for each in sources.datasets}
    for dataset in (each for each in DATASETS.values() if not each.by_area):
        empty = pl.DataFrame(schema=dataset.schema | {"file_id": pl.Int32})
        database.register(f"delivered_{dataset.name}", active.setdefault(dataset, empty))
    periods = group_periods(active[TIPD], settings.tipd.leavers_not_dead)
    database.register("delivered_group_periods", periods)
