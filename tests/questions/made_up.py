"""Releases in memory, whose counts a test knows."""

from types import SimpleNamespace

import numpy as np
import polars as pl

from twmort.questions.release import Release
from twmort.settings import Settings
from twmort.warehouse.database import connect, insert
from twmort.warehouse.reference_tables import reference_tables
from twmort.warehouse.tables import tables

AGES = np.array([0, 1, *range(5, 90, 5)])
_USUAL = {"basis": "occurrence", "coverage": "complete", "chosen_source": "tidy", "source": "mohw"}


def release_of(settings=None, **frames):
    """`core_deaths=rows` fills core.deaths. Columns that a test leaves out get a usual value."""
    database, settings = connect(), Settings.model_validate(settings or {})
    given = reference_tables(settings) | {k.replace("_", ".", 1): v for k, v in frames.items()}
    for name in {*given, *(name for name in tables() if name.startswith("core."))}:
        database.execute(tables()[name].declaration)
    for name, rows in given.items():
        columns = database.table(name).columns
        rows = rows.with_columns(**{k: pl.lit(v) for k, v in _USUAL.items() if k not in rows})
        insert(database, name, rows.select(c for c in columns if c in rows))
    manifest = SimpleNamespace(
        table_rows={name: rows.height for name, rows in given.items()},
        settings=settings.model_dump(mode="json"),
        doubts=[],
    )
    return Release(None, manifest, database, 1)


def cells(ages=AGES, **axes):
    """A row for each combination of the axes, sex and age, in that order."""
    rows = pl.DataFrame({"age": ages, "age_width": [*np.diff(ages).tolist(), None]})
    for name, values in reversed([*axes.items(), ("sex", ["male", "female"])]):
        rows = pl.DataFrame({name: list(values)}).join(
            rows, how="cross", maintain_order="left_right"
        )
    return rows


def with_wholes(rows, value):
    """The rows of counties or townships, and their sums for each area that encloses them."""
    keys, code = [name for name in rows.columns if name != value], pl.col("area_code")
    counties = rows.filter(code.str.len_chars() == 8).with_columns(code.str.head(5))
    every = pl.concat([rows, counties, rows.with_columns(area_code=pl.lit("TW"))])
    return every.group_by(keys, maintain_order=True).agg(pl.col(value).sum())


def counted(deaths, exposure, **more):
    """Of the smallest areas' rows. Empty cells are omitted, as the ministry omits them."""
    deaths = with_wholes(deaths, "deaths")
    keys = [name for name in deaths.columns if name not in ("cause", "deaths")]
    totals = deaths.group_by(keys, maintain_order=True).agg(pl.col("deaths").sum())
    if "cause" in deaths:
        more["core_deaths_by_cause"] = deaths.filter(pl.col("deaths") > 0)
    return release_of(core_deaths=totals, core_exposure=with_wholes(exposure, "exposure"), **more)
