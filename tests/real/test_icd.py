"""A real year of causes, rewritten by ICD code, gives the same core tables, and so the same figures."""

import random

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.datasets.test_every_dataset import admitted
from tests.support import shared
from twmort.reference.causes import CAUSE_ROWS
from twmort.sources import read_file

# In none of the ministry's ranges.
OTHER_CODES = {9: ["799.9", "797", "042", "E980.0"], 10: ["R99", "Y34", "G40.9", "I26.9"]}


def codes_of(cause, revision):
    """Every four-character code in the cause's ranges, found by comparing text."""
    if cause == "other":
        return OTHER_CODES[revision]
    letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ" if revision == 10 else "0123456789"
    every = [f"{letter}{n // 10:02}.{n % 10}" for letter in letters for n in range(1000)]
    (row,) = (row for row in CAUSE_ROWS if row["cause"] == cause)
    ends = [(each.split("-")[0], each.split("-")[-1]) for each in row[f"icd{revision}"].split()]
    return [code for code in every for low, high in ends if low <= code <= high + "~"]


def rewritten(rows, revision, seed):
    chance = random.Random(seed)
    codes = {cause: codes_of(cause, revision) for cause in rows["cause"].unique()}
    drawn = [chance.choice(codes[cause]) for cause in rows["cause"]]
    return rows.with_columns(
        icd=pl.Series(drawn).str.replace(".", "" if seed % 2 else ".", literal=True)
    ).drop("cause")


@pytest.mark.parametrize(("year", "revision"), [(88, 9), (104, 10)])
def test_counts_and_certificates_give_the_same_tables(year, revision):
    original = shared(f"extracts/mohw/dead{year}.txt").read_bytes()
    newborn = pl.col("part") % 100 == 1
    cells = (
        read_file(original)
        .rows["deaths_by_cause"]
        .with_columns(age_days=pl.when(age=0).then(pl.when(newborn).then(0).otherwise(28)))
        .with_columns(width_days=pl.col("age_days").replace({0: 28, 28: None}))
        .group_by(
            "year",
            "area_code",
            "sex",
            "age",
            "age_width",
            "age_days",
            "width_days",
            "cause",
            maintain_order=True,
        )
        .agg(pl.col("deaths").sum().cast(pl.Int64))
    )
    persons = cells[
        pl.select(pl.int_range(cells.height).repeat_by(cells["deaths"]).explode()).to_series()
    ]
    expected = admitted({"original": original})[1]
    for seed, rows in enumerate((cells, persons.drop("deaths"))):
        core = admitted({"coded": rewritten(rows, revision, seed).write_csv()})[1]
        for table in ("core.deaths_by_cause", "core.deaths", "core.infant_deaths"):
            ours, theirs = (
                each[table].drop("chosen_source").filter(pl.col("deaths") > 0)
                for each in (core, expected)
            )
            assert_frame_equal(
                ours.filter(pl.col("area_code").is_in(theirs["area_code"].unique().implode()))
                if "infant" in table
                else ours,
                theirs,
            )
        national = core["core.cancer_deaths"].filter(area_code="TW", site="all")
        assert national["deaths"].sum() == cells.filter(cause="cancer")["deaths"].sum()
