"""A product may pick years beyond its own, and is recomputed for those and no others."""

import polars as pl
import pytest

from twmort.pipeline import plan
from twmort.products.product import Need, Product, Result, every_year, nearest_year
from twmort.settings import Settings
from twmort.warehouse.partitions import PartitionStore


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
    product = Product("trial", ("mart.life_table",), needs, lambda inputs: Result())
    monkeypatch.setattr(plan, "products", lambda: {"trial": product})

    def planned(changed=None):
        prices = pl.DataFrame({"year": [2005, 2015, 2020]}).with_columns(
            changed=pl.col("year") == (changed or 0)
        )
        core = {"core.deaths": pl.DataFrame({"year": [2010]}), "core.prices": prices}
        made = plan.Plan(core, Settings(), PartitionStore(tmp_path, tmp_path), plan.Scope())
        (job,) = made.jobs.values()
        return job.fingerprint, made.inputs(job).tables["core.prices"]["year"].to_list()

    fingerprint, years = planned()
    assert years == seen
    assert [year for year in (2005, 2015, 2020) if planned(year)[0] != fingerprint] == seen
