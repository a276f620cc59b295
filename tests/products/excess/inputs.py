"""Files through the readers to core tables, and core tables through a product."""

import polars as pl

from twmort.products import products
from twmort.products.product import Inputs
from twmort.settings import Settings
from twmort.sources import read_file
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.ledger import Entry
from twmort.warehouse.staging import Staging


def sources(*texts, deliveries=None):
    numbers = deliveries or [1] * len(texts)
    files = [Entry(number, f"file{i}", f"file{i}", 0, "", "") for i, number in enumerate(numbers)]
    return Sources(files, [read_file(text.encode()) for text in texts])


def core_of(*texts, deliveries=None):
    return Staging(sources(*texts, deliveries=deliveries), Settings()).core()


def computed(core, year, product="excess_deaths", **excess):
    """One partition's tables by their short names, and what it `skipped`."""
    settings, given = Settings.model_validate({"excess": excess}), {}
    for need in products()[product].needs:
        rows = core[need.table]
        years = need.years_read(year, set(rows["year"].unique()), settings)
        given[need.table] = rows.filter(pl.col("year").is_in(years))
    result = products()[product].compute(Inputs(year, given, settings))
    tables = {name.removeprefix("mart.excess_"): pl.concat(p) for name, p in result.tables.items()}
    return tables | {"skipped": [reason for _, reason in result.skipped]}


def is_covered(rows, truth=0):
    return (rows["lower"] <= truth) & (rows["upper"] >= truth)
