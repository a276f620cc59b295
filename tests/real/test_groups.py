"""Graduation of small populations, on the real files."""

import polars as pl
import pytest

from tests.support import select, shared, value

KEYS = ["scenario", "reference", "method"]


@pytest.fixture(scope="module")
def cells(studied):
    published = pl.read_csv(
        shared("published/graduation_study.csv"), schema_overrides={"scenario": pl.String}
    )
    ours = select(studied, "from mart.graduation_study")
    assert sorted(ours[KEYS].rows()) == sorted(published[KEYS].rows())
    assert set(ours["first_year", "last_year"].rows()) == {(1996, 2015)}
    return ours.join(published, KEYS).with_columns(excess=pl.col("mape") - pl.col("mape_right"))


def test_partial_smr_agrees_with_the_published_study(cells):
    excess = cells.filter(method="partial_smr")["excess"]
    assert len(excess) == 14
    assert excess.abs().max() <= 1.0


def test_whittaker_ratio_does_as_well_as_in_the_published_study(cells):
    excess = cells.filter(method="whittaker_ratio")["excess"]
    assert len(excess) == 14
    assert excess.max() <= 1.0


@pytest.mark.parametrize("group", ["east", "mountain_townships"])
def test_graduations_closed_at_85_have_the_unsmoothed_figure_in_their_intervals(real, group):
    rows = select(
        real,
        f"""
        select g.method, g.reference, e.life_expectancy between g.lower and g.upper as inside
        from mart.group_life_table as g
        join mart.life_expectancy as e using (year, sex, age)
        where population_group = '{group}' and area_code = '{group}' and e.method = 'chiang'
            and age = 0 and year between 2005 and 2015
        """,
    )
    # Five methods against three references, the kernel and the default, for three sexes in 11 years.
    assert rows.height == (5 * 3 + 2) * 3 * 11
    # The unsmoothed tables close at 85, as do all those that use the townships' populations.
    alike = rows.filter(reference="mountain_townships") if group == "east" else rows
    assert alike["inside"].all()


def test_the_mountain_townships_have_far_higher_mortality_than_the_nation(real):
    lowest = """
        select min(smr) from mart.group_smr
        where population_group = 'mountain_townships' and reference = 'nation'
    """
    assert value(real, lowest) > 1.5
