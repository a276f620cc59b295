"""From a long table to arrays, and from results to long tables."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.methods.examples import AGES, DEATH_GRID, GRID, YEARS
from twmort import methods as m

ROWS = {
    "year": [2021, 2020, 2020, 2021, 2020],
    "age": ["10+", "5-9", "0-4", "0-4", "10+"],
    "deaths": [50, 2, None, 0, 40],
    "exposure": [5000, 200, 100, 110, 4000],
}


@pytest.mark.parametrize("kind", [dict, pd.DataFrame, pl.DataFrame])
def test_a_long_table_is_matched_by_label_and_what_it_lacks_is_missing(kind):
    table = m.from_long_table(kind(ROWS))
    assert (table.years.tolist(), table.ages.tolist()) == ([2020, 2021], [0, 5, 10])
    assert_array_equal(table.deaths, [[np.nan, 2, 40], [0, np.nan, 50]])
    assert_array_equal(table.exposure, [[100, 200, 4000], [110, np.nan, 5000]])
    assert table.to_frame().row(4) == (2021, 5, None, None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"year": [2020] * 5}, "2 rows for year 2020 and age 0"),
        ({"age": ["5+", "5-9", "0-4", "0-4", "10+"]}, "age has .* do not meet"),
        ({"age": ["total", "5-9", "0-4", "0-4", "10+"]}, "age has 'total'"),
        ({"age": [None, 5, 0, 0, 10]}, "age must not have a missing value"),
        ({"deaths": [1, 2, 3, 4, -5]}, "deaths must not be negative"),
        ({"exposure": [1, 2]}, "exposure has 2 rows"),
    ],
)
def test_a_long_table_that_is_not_one_population_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        m.from_long_table(ROWS | change)


def test_a_shuffled_frame_comes_back_as_the_arrays_it_was_made_from():
    frame = m.experience(**GRID, years=YEARS, ages=AGES).to_frame()
    table = m.from_long_table(frame.sample(fraction=1, shuffle=True, seed=1))
    assert_array_equal(table.deaths, DEATH_GRID)


def test_a_frame_has_a_row_for_each_cell_under_its_labels():
    table = m.life_table([[0.1, 0.5], [0.2, np.nan]], [0, 1, 5], [0.2, 2.0], 10.0, radix=1000)
    frame = table.to_frame(sex=["male", "female"])
    assert frame.select("sex", "age", "survivors").rows() == [
        ("male", 0, 1000),
        ("male", 1, 900),
        ("male", 5, 450),
        ("female", 0, 1000),
        ("female", 1, 800),
        ("female", 5, None),
    ]
    assert table.to_frame().columns[:2] == ["axis_0", "age"]
    for labels in ({"sex": ["male"]}, {"year": [1, 2], "sex": [1, 2]}):
        with pytest.raises(ValueError, match="sex"):
            table.to_frame(**labels)


def test_each_parameter_of_a_fit_stands_beside_its_own_year_and_age():
    frame = m.lee_carter_svd(**GRID).to_frame(year=YEARS, age=AGES)
    assert_allclose(frame["rates"], np.exp(frame["ax"] + frame["bx"] * frame["kt"]))
    assert frame.group_by("year").agg(pl.col("kt").n_unique())["kt"].max() == 1


def test_a_forecast_knows_its_years_even_after_pickling():
    data = m.experience(**GRID, years=YEARS, ages=AGES)
    found = m.forecast_no_change(data, m.Simulation(horizon=2, draws=20), np.random.default_rng(1))
    limits = pickle.loads(pickle.dumps(found.life_expectancy()))
    assert limits.to_frame().filter(age=0)["year"].to_list() == [2013, 2014]


def test_the_methods_load_neither_pandas_nor_polars():
    code = "import sys, twmort.methods; print(sorted({'pandas', 'polars'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
