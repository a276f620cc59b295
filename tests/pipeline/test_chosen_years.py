"""A product may pick years beyond its own, and is recomputed for those and no others."""

import pickle

import polars as pl
import pytest

from twmort.errors import TwmortError
from twmort.pipeline import plan
from twmort.pipeline.batch import inputs
from twmort.pipeline.scope import Scope
from twmort.products.product import Need, Product, Result, every_year, nearest_year
from twmort.settings import Settings
from twmort.warehouse.core import store_core
from twmort.warehouse.frames import empty_frame
from twmort.warehouse.partitions import PartitionStore


def rows_of(table, **columns):
    empty = empty_frame(table)
    return pl.concat([empty, pl.DataFrame(columns)], how="diagonal_relaxed").cast(empty.schema)


@pytest.mark.parametrize(
    ("also", "seen"),
    [
        (None, []),
        (every_year, [2005, 2015, 2020]),
        (nearest_year, [2005]),
        (lambda year, held, settings: [1999, 2020], [2020]),
    ],
)
def test_the_fingerprint_covers_exactly_the_years_that_are_seen(tmp_path, monkeypatch, also, seen):
    needs = (Need("core.deaths"), Need("core.prices", required=False, also=also))
    module = "twmort.products.life_tables.life_table"
    product = Product("trial", ("mart.life_table",), needs, lambda inputs: Result(), module=module)
    monkeypatch.setattr(plan, "products", lambda: {"trial": product})

    def planned(changed=None):
        prices = rows_of("core.prices", year=[2005, 2015, 2020]).with_columns(
            price_index=(pl.col("year") == (changed or 0)).cast(pl.Float64)
        )
        core = {"core.deaths": rows_of("core.deaths", year=[2010]), "core.prices": prices}
        made = plan.Plan(store_core(core, PartitionStore(tmp_path, tmp_path)), Settings(), Scope())
        (job,) = made.jobs.values()
        (given,) = inputs(product, made.batch([job]))
        return made.fingerprint(job.key), given.tables["core.prices"]["year"].to_list()

    fingerprint, years = planned()
    assert years == seen
    assert [year for year in (2005, 2015, 2020) if planned(year)[0] != fingerprint] == seen


def test_the_fingerprint_covers_only_the_named_areas_and_columns(tmp_path, monkeypatch):
    need = Need("core.deaths", areas=("TW",), columns=("year", "deaths"))
    module = "twmort.products.life_tables.life_table"
    product = Product(
        "trial", ("mart.life_table",), (need,), lambda inputs: Result(), module=module
    )
    monkeypatch.setattr(plan, "products", lambda: {"trial": product})

    def planned(deaths=(5, 2), source="moi"):
        rows = rows_of(
            "core.deaths", year=2010, area_code=["TW", "63000"], deaths=deaths, source=source
        )
        core = store_core({"core.deaths": rows}, PartitionStore(tmp_path, tmp_path))
        made = plan.Plan(core, Settings(), Scope())
        (given,) = inputs(product, made.batch(list(made.jobs.values())))
        return made.fingerprint(("trial", 2010)), given.tables["core.deaths"].rows()

    assert planned()[1] == [(2010, 5)]
    assert planned() == planned(deaths=(5, 3)) == planned(source="mohw")
    assert planned()[0] != planned(deaths=(6, 2))[0]


def test_a_product_cannot_read_settings_that_it_did_not_declare():
    product = Product("trial", (), (), lambda inputs: Result(), settings=("losses",))
    own = pickle.loads(pickle.dumps(product.own_settings(Settings())))
    assert own.losses == Settings().losses
    for name in ("excess", "all_groups"):
        with pytest.raises(TwmortError, match="must declare"):
            getattr(own, name)
