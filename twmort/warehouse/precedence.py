"""Which source gives a figure that several have.

Every dataset's offers are put in one order: `sources.prefer`, the criteria that it declares, then the
source's name. Counts by area are too many to leave DuckDB, so candidates.sql gets that order as a macro.
"""

from collections.abc import Sequence

import polars as pl
from duckdb import DuckDBPyConnection

from twmort.datasets import DATASETS
from twmort.datasets.dataset import Dataset
from twmort.reference.areas import NATION
from twmort.settings import Settings
from twmort.warehouse.deliveries import Delivered, Sources
from twmort.warehouse.tables import literal

# What the criteria can ask of an offer of counts by area.
_FACTS = "preference, source, delivery, file_id, basis, partial, built_from, fineness"


def with_preference(rows: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Add each row's source's place in `sources.prefer`."""
    return rows.with_columns(_preference(settings.sources.prefer))


def _preference(prefer: Sequence[str]) -> pl.Expr:
    places = {source: place for place, source in enumerate(dict.fromkeys(prefer))}
    place = pl.col("source").replace_strict(places, default=len(places), return_dtype=pl.Int32)
    return place.alias("preference")


def _order(dataset: Dataset) -> list[str]:
    return ["preference", *(criterion.order for criterion in dataset.criteria)]


def with_rank(dataset: Dataset, offers: pl.DataFrame, prefer: Sequence[str]) -> pl.DataFrame:
    """Sort offers by unit, best first, and number them in `rank`. Each has `source`, `file_id` and `delivery`."""
    return (
        offers.with_columns(_preference(prefer))
        .sort(*dataset.unit, *pl.sql_expr(_order(dataset)), "source")
        .with_columns(rank=pl.int_range(1, pl.len() + 1).over(dataset.unit))
    )


def ranked_rows(delivered: Delivered, prefer: Sequence[str]) -> pl.DataFrame:
    """The rows that a small dataset's sources offer, with the `rank` of each one's source in its unit."""
    dataset = delivered.dataset
    rows = dataset.precedence.offered(delivered.active)
    if not has_rivals(delivered):
        return rows.with_columns(rank=1)
    # Most of a large dataset has one source, which a coarser look tells much sooner.
    coarse = [name for name in dataset.unit if name in dataset.scope] or dataset.unit
    offer = [*dataset.unit, "source"]
    sources = rows.select(*coarse, "source").unique()
    contested = sources.filter(pl.len().over(coarse) > 1)
    offers = (
        rows.join(contested, coarse, "semi", nulls_equal=True)
        .group_by(offer)
        .agg(pl.col("file_id").max())
        .join(delivered.slices.select("file_id", "delivery").unique(), "file_id")
    )
    losers = with_rank(dataset, offers, prefer).filter(pl.col("rank") > 1).select(*offer, "rank")
    ranked = rows.join(losers, offer, "left", nulls_equal=True, maintain_order="left")
    return ranked.with_columns(pl.col("rank").fill_null(1))


def has_rivals(delivered: Delivered) -> bool:
    return delivered.slices["source"].n_unique() > 1


def stage_small_datasets(
    database: DuckDBPyConnection, sources: Sources, settings: Settings
) -> None:
    """Give the queries in sql/ what they need of the declarations, and the datasets that are not by area.

    Each of those has its rows in force as `delivered_NAME`, and those that won as `chosen_NAME`.
    `chosen_files` has the files behind them all.
    """
    database.execute(_macros())
    present = {each.dataset: each for each in sources.datasets}
    files = []
    for dataset in (each for each in DATASETS.values() if not each.by_area):
        if delivered := present.get(dataset):
            active = delivered.active
            chosen = ranked_rows(delivered, settings.sources.prefer).filter(rank=1)
        else:
            active = pl.DataFrame(schema=dataset.schema | {"file_id": pl.Int32})
            chosen = dataset.precedence.offered(active)
        files.append(_files(dataset, chosen))
        if dataset.for_core:
            chosen = dataset.for_core(chosen, settings.for_results())
        database.register(f"delivered_{dataset.name}", active)
        database.register(f"chosen_{dataset.name}", chosen)
    database.register("chosen_files", pl.concat(files))


def _files(dataset: Dataset, rows: pl.DataFrame) -> pl.DataFrame:
    def column(name: str, otherwise: pl.Expr) -> pl.Expr:
        return pl.col(name) if name in rows.columns else otherwise

    year = pl.lit(None) if dataset.day is None else dataset.day.dt.year()
    return rows.select(
        "source",
        "file_id",
        dataset=pl.lit(dataset.name),
        year=column("year", year).cast(pl.Int16),
        month=column("month", pl.lit(None)).cast(pl.Int8),
        area_code=column("area_code", pl.lit(NATION)),
    ).unique()


def _macros() -> str:
    """`standing` sorts a dataset's offers, and the others answer from its declaration."""
    counts = [dataset for dataset in DATASETS.values() if dataset.by_area]
    cases = " ".join(
        f"when {literal(each.name)} then [{', '.join(f'({term})::bigint' for term in _order(each))}]"
        for each in counts
    )
    omitting = ", ".join(literal(each.name) for each in counts if each.omits_empty)
    uncompared = ", ".join(
        literal(f"{each.name} {source}")
        for each in counts
        for source in (each.precedence.tolerance.without if each.precedence.tolerance else ())
    )
    return f"""
        create macro standing(dataset, {_FACTS}) as case dataset {cases} end;
        create macro omits_empty(dataset) as list_contains([{omitting}], dataset);
        create macro is_compared(dataset, source) as
            not list_contains([{uncompared}], dataset || ' ' || source);
    """
