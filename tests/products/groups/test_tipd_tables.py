"""From synthetic TIPD files, through the readers and core, to life tables."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.products.groups import populations
from tests.sources.tipd.test_tipd import files_in, group_counts
from twmort.datasets.small_cells import with_small_cells_merged
from twmort.demo import tipd_files
from twmort.products.groups.group_life_table import compute

YEAR = 2011


def life_tables(folder, mapping=""):
    """The nation is the reference, and has rates of another shape and level."""
    given = populations.inputs(
        areas={"TW": populations.counts(populations.NATIONAL, 10_000_000)}, year=YEAR
    )
    given.tables["core.group_counts"] = group_counts(files_in(folder), mapping)
    return populations.table(compute(given))


def true_expectancy(sex, people, age):
    hazard = tipd_files.true_hazard(np.arange(age, 130, 0.01) + 0.005, sex, people)
    return 0.01 * np.exp(-0.01 * (np.cumsum(hazard) - hazard / 2)).sum()


def test_two_layouts_give_the_same_tables(tmp_path):
    persons, found = tipd_files.simulate(1), []
    for write in (tipd_files.write_persons, tipd_files.write_counts):
        (folder := tmp_path / write.__name__).mkdir()
        found.append(life_tables(folder, write(folder, persons)))
    assert {"indigenous", "people:amis", "region:east"} <= set(found[0]["population_group"])
    assert_frame_equal(*found, check_row_order=False)


def test_small_cells_are_merged_and_small_groups_left_out(tmp_path):
    tipd_files.write_tidy(tmp_path / "tipd.csv", tipd_files.simulate(1))
    plain = group_counts(files_in(tmp_path))
    merged = with_small_cells_merged(plain, 5)
    assert plain["deaths"].min() < 5 <= merged["deaths"].min()
    assert merged.schema == plain.schema
    keys, counts = ["year", "population_group", "sex"], pl.col("deaths", "exposure").sum()
    assert_frame_equal(*(rows.group_by(keys).agg(counts).sort(keys) for rows in (plain, merged)))
    ends = merged.select(
        end=pl.col("age") + pl.col("age_width"), next=pl.col("age").shift(-1).over(keys)
    )
    assert ends["end"].equals(ends["next"])
    # Each breakdown has 48 to 74 deaths of its less numerous sex in a year, and the whole over 118.
    large = group_counts(files_in(tmp_path), "[tipd]\nmin_cell_size = 100")
    assert_frame_equal(large, plain.filter(population_group="indigenous"))


@pytest.mark.slow
def test_the_intervals_cover_the_truth(tmp_path):
    held = []
    for seed in range(40):
        tipd_files.write_tidy(tmp_path / "tipd.csv", tipd_files.simulate(seed))
        rows = life_tables(tmp_path).filter(
            pl.col("population_group").str.starts_with("people:"),
            pl.col("sex") != "both",
            pl.col("age").is_in([0, 65]),
        )
        for row in rows.iter_rows(named=True):
            truth = true_expectancy(
                row["sex"], row["population_group"].removeprefix("people:"), row["age"]
            )
            held.append((row["method"], row["is_default"], row["lower"] < truth < row["upper"]))
    coverage = (
        pl.DataFrame(held, ["method", "is_default", "held"], orient="row")
        .group_by("method", "is_default")
        .mean()
    )
    assert coverage["held"].min() >= 0.92
    assert coverage.filter("is_default")["held"].item() <= 0.99


def test_without_the_nation_each_group_still_has_one_default(tmp_path):
    tipd_files.write_tidy(tmp_path / "tipd.csv", tipd_files.simulate(1))
    given = populations.inputs(year=YEAR)
    given.tables["core.group_counts"] = group_counts(files_in(tmp_path))
    rows = populations.table(compute(given)).filter(age=0)
    assert set(
        rows.group_by("population_group", "sex").agg(pl.col("is_default").sum())["is_default"]
    ) == {1}
