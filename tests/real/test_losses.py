"""Lin, Liu and Liu's tables for accidents, and the health ministry's mean years lost."""

import polars as pl
import pytest

from tests.support import select, shared
from twmort.reference import taiwan_2000

ACCIDENTS = "area_code = 'TW' and sex = 'both' and cause = 'accidents' and basis = 'standardised'"
BANDS = {"0_4": (0, 4), "5_9": (5, 9), "10_19": (10, 19), "20_64": (20, 64), "65_up": (65, 85)}


def printed(column):
    table = pl.read_csv(shared("published/accident_losses_1985_2009.csv"))
    return table.filter(pl.col("year") >= 1992)[column].to_numpy()


def yearly(real, figure, table="years_lost", where="true"):
    return select(
        real,
        f"select sum({figure}) from mart.{table} where {ACCIDENTS} and {where} and year <= 2009"
        " group by year order by year",
    ).to_numpy()[:, 0]


@pytest.mark.parametrize(
    ("measure", "tolerance"),
    [
        ("wypll", {"rel": 0.0001}),
        ("wypll_per_1000", {"abs": 0.03}),
        ("peyll", {"rel": 0.02}),
        ("peyll_per_1000", {"rel": 0.02}),
    ],
)
def test_the_papers_years_lost(real, measure, tolerance):
    assert yearly(real, measure) == pytest.approx(printed(measure), **tolerance)


@pytest.mark.parametrize("band", BANDS)
def test_the_papers_age_bands(real, band):
    ours = yearly(real, "peyll", "years_lost_by_age", "age between {} and {}".format(*BANDS[band]))
    assert ours == pytest.approx(printed(f"peyll_{band}"), rel=0.07 if band == "65_up" else 0.02)


def test_the_losses_with_stand_ins_are_in_nt_dollars_and_flagged(real):
    ours = yearly(
        real,
        "loss_ntd",
        "economic_loss",
        "method = 'published' and year in (1993, 1999, 2004, 2009)",
    )
    assert ours == pytest.approx([581.5e8, 492.6e8, 289.7e8, 202.3e8], rel=0.02)
    rows = select(real, "select distinct year, estimated_inputs from mart.economic_loss")
    assert set(rows["year"]) == set(range(1992, 2015))
    assert rows["estimated_inputs"].fill_null("").str.contains("earnings_profile_of_2020").all()
    reason = "select reason from ops.skipped where product = 'economic_loss' and year = 2015"
    assert "earnings" in select(real, reason).item()


def test_the_ministrys_mean_years_lost(real):
    official = pl.read_csv(shared("published/headline_figures.csv"), infer_schema_length=None)
    official = official.filter(measure="mean_years_lost_before_70")
    ours = select(real, "from mart.years_lost where basis = 'observed' and area_code = 'TW'")
    both = official.join(ours, ["year", "area_code", "sex", "cause"])
    assert both.height == official.height > 0
    assert both["mean_ypll70"].to_numpy() == pytest.approx(both["value"].to_numpy(), abs=0.15)


@pytest.mark.parametrize(
    ("column", "total"), [("cause", "all"), ("sex", "both"), ("area_code", "TW")]
)
def test_observed_years_add_up(real, column, total):
    rows = select(
        real,
        "select year, area_code, sex, cause, wypll, ypll70 from mart.years_lost"
        " join core.areas using (area_code) where basis = 'observed' and level in ('nation', 'county')",
    )
    rest = [key for key in ("year", "area_code", "sex", "cause") if key != column]
    parts = rows.filter(pl.col(column) != total).group_by(rest).agg(pl.sum("wypll", "ypll70"))
    both = rows.filter(pl.col(column) == total).join(parts, rest)
    assert both.height == parts.height > 1000
    assert (both["wypll"] == both["wypll_right"]).all()
    assert (both["ypll70"] == both["ypll70_right"]).all()


def test_the_standard_is_the_registers_mid_2000_population(real):
    people = select(
        real,
        "select sum(exposure) from core.exposure where year = 2000 and area_code = 'TW'"
        " group by sex, if(age < 5, least(age, 1), least(age // 5 * 5, 85)) order by sex desc, min(age)",
    )
    assert people.to_numpy().reshape(2, -1).tolist() == taiwan_2000.BY_SEX


def test_the_forecasts_beat_no_change_and_their_intervals_cover(real):
    scores = select(
        real,
        "select avg(abs(error_percent)), 100 * avg(abs(no_change / actual - 1)), avg(is_covered::int)"
        " from mart.loss_backtest where actual > 0 and not is_excluded group by horizon, area_code = 'TW'",
    )
    assert scores.height == 6
    for ours, no_change, coverage in scores.rows():
        assert ours < no_change
        assert 0.9 < coverage < 0.98


def test_a_countys_standardised_loss_is_of_the_size_of_its_observed_one(real):
    sql = """select max(loss_ntd) filter (basis = 'standardised') / max(loss_ntd) filter (basis = 'observed')
        from mart.economic_loss where cause = 'all' and sex = 'both' group by year, area_code, method"""
    assert select(real, sql).to_series().is_between(0.5, 2).all()
