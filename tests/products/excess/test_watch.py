"""The monthly watch on made-up months whose true means are known."""

import json

import numpy as np
import polars as pl
import pytest

from tests.monitoring.test_monitoring import check_freshness, metrics
from tests.products.excess.inputs import computed, core_of
from tests.report.pages import words
from tests.support import deliver, run, to_csv
from tests.webhook import mock_webhook
from twmort.methods.watch import against_earlier_years
from twmort.products.excess.excess_series import days_in
from twmort.reference.areas import COUNTIES

MONTHS = np.arange(12 * 2008, 12 * 2016)
USUAL = days_in(MONTHS) * (1 + 0.1 * np.cos(2 * np.pi * MONTHS / 12)) * 1.01 ** (MONTHS / 12 - 2008)
TAITUNG = "10014"


def as_file(by_area):
    rows = [
        (month // 12, month % 12 + 1, area, "occurrence", "", int(count))
        for area, counts in by_area.items()
        for month, count in zip(MONTHS, counts, strict=False)
    ]
    return to_csv("year,month,area_code,basis,births,deaths", rows)


def watched(by_area, years=(2015,), **settings):
    core = core_of(as_file(by_area))
    found = (computed(core, year, "mortality_watch", **settings) for year in years)
    return pl.concat(each["mart.mortality_watch"] for each in found)


def raised(first, months, factor):
    return np.where((first <= MONTHS) & (first + months > MONTHS), factor, 1.0)


def test_an_epidemic_signals_throughout_and_is_not_learnt():
    rows = watched({"TW": 400 * USUAL * raised(12 * 2014 + 4, 9, 1.2)}, (2014, 2015))
    assert rows["signal"].to_list() == [False] * 4 + [True] * 9 + [False] * 11
    assert rows["expected"].to_numpy() == pytest.approx(400 * USUAL[-24:], rel=0.01)


def test_a_county_too_small_to_signal_does_not_learn_the_nations_epidemic():
    surge = raised(12 * 2014, 12, 1.15)
    rows = watched({"TW": 400 * USUAL * surge, TAITUNG: 6 * USUAL * surge}, (2014, 2015))
    own = rows.filter(area_code=TAITUNG)
    assert not own["signal"].any()
    assert own["expected"].to_numpy() == pytest.approx(6 * USUAL[-24:], rel=0.02)


def test_it_follows_a_small_lasting_change_soon_and_a_large_one_after_two_years():
    small, large = (400 * USUAL * raised(12 * 2013, 99, factor) for factor in (0.95, 1.3))
    assert watched({"TW": small})["expected"].to_numpy() == pytest.approx(small[-12:], rel=0.012)
    rows = watched({"TW": large}, (2013, 2014, 2015))
    assert rows["signal"].to_list() == [True] * 24 + [False] * 12
    assert rows["expected"][-11:].to_numpy() == pytest.approx(large[-11:], rel=0.02)


def test_a_month_is_expected_from_earlier_ones_alone():
    deaths = np.random.default_rng(1).poisson(400 * USUAL)
    whole = watched({"TW": deaths})
    for count in (1, 5, 11):
        assert watched({"TW": deaths[: count - 12]}).equals(whole.head(count))
    changed = watched({"TW": deaths * raised(MONTHS[-6], 1, 0.96)})
    assert changed["expected"][:7].equals(whole["expected"][:7])
    assert changed["expected"][7] < whole["expected"][7]
    left_out = watched({"TW": deaths * raised(MONTHS[-6], 1, 0.96)}, exclude=["2015-07"])
    assert left_out["expected"][7] > changed["expected"][7]


def test_22_counties_raise_no_more_false_alarms_than_one_nation_would():
    random, sizes = np.random.default_rng(2), np.geomspace(0.2, 60, len(COUNTIES))
    noise = np.exp(0.03 * random.standard_normal((len(COUNTIES), len(MONTHS))))
    deaths = random.poisson(sizes[:, None] * USUAL * noise)
    rows = watched(dict(zip(COUNTIES, deaths, strict=True)), range(2010, 2016))
    counties = rows.filter(pl.col("area_code") != "TW")
    assert len(counties) == 22 * 72
    assert counties.filter("signal").n_unique(["year", "month"]) <= 0.06 * 72


def test_a_longer_series_by_occurrence_that_has_ended_does_not_stop_the_watch():
    deaths = 400 * USUAL
    lines = as_file({"TW": deaths}).replace("occurrence", "registration").splitlines(True)
    core = core_of(as_file({"TW": deaths[:-12]}), "".join([lines[0], *lines[-48:]]))
    bases = {
        year: set(computed(core, year, "mortality_watch")["mart.mortality_watch"]["basis"])
        for year in (2012, 2014, 2015)
    }
    assert bases == {2012: {"occurrence"}, 2014: {"registration"}, 2015: {"registration"}}
    forced = computed(core, 2015, "mortality_watch", basis="occurrence")
    assert forced == {"skipped": ["no monthly deaths by occurrence"]}


def test_the_first_two_years_are_not_judged():
    found = computed(core_of(as_file({"TW": 400 * USUAL})), 2009, "mortality_watch")
    assert found == {"skipped": ["a month needs the deaths of 24 earlier ones"]}


def test_cold_is_measured_against_earlier_years_alone():
    januaries = np.array([4.0, np.nan, 6.0, 8.0])
    values = np.column_stack([januaries, np.zeros((4, 11))]).ravel()
    assert against_earlier_years(values)[::12] == pytest.approx([0, 0, 2 / 2, 3 * 2 / 3])


def test_a_signal_in_the_newest_month_is_one_alert_and_a_metric(home, cli):
    surge = raised(MONTHS[-1], 1, 1.15) * raised(MONTHS[-30], 1, 1.15)
    deaths = {"TW": 400 * USUAL * surge, TAITUNG: 6 * USUAL}
    with mock_webhook() as hook:
        deliver(home, twmort_toml=hook.settings)
        earlier = as_file({area: counts[:-1] for area, counts in deaths.items()})
        run(home, deliver(home / "inbox", a_csv=earlier))
        assert (hook.received, metrics(home)["mortality_signal", "TW"]) == ([], 0)

        hook.status = 404
        assert run(home, deliver(home / "inbox", b_csv=as_file(deaths)))["status"] == "published"
        hook.status, hook.received[:] = 200, []
        for _ in range(2):
            check_freshness(home)
        (alert,) = (each for each in hook.received if each["event"] == "mortality_signal")
    assert [(each["month"], each["area_code"]) for each in alert["problems"]] == [("2015-12", "TW")]
    assert f"Taiwan had {int(deaths['TW'][-1]):,} deaths in 2015-12, 15% more" in alert["message"]
    found = metrics(home)
    assert (found["mortality_signal", "TW"], found["mortality_signal", TAITUNG]) == (1, 0)
    assert f"Signal: {alert['message']}" in cli("status", "--home", home)[1]
    assert json.loads(cli("status", "--json", "--home", home)[1])["watch"][0]["signal"]
    assert "Signal: more than is usual" in words((home / "reports/index.html").read_text())
