"""What a run does with a doubt, and where the doubt then shows."""

import json
import shutil

import polars as pl
import pytest

from flows.cli import console
from flows.cli.summary import summarise
from tests.support import deliver, release, run, select, value
from tests.validation.counts import TAIPEI, TAITUNG, causes, changed, people, sexes_swapped, times
from twmort.errors import Held
from twmort.pipeline.verify import verify
from twmort.warehouse.home import Home

ONLY = "standardised_rate"
MARKED = (
    "select distinct year, area_code from mart.{} where reliability = 'doubtful_input' order by all"
)
SWAPPED = sexes_swapped(causes(2015), TAITUNG).write_csv()


@pytest.fixture(scope="module")
def doubted(tmp_path_factory):
    """Taitung's deaths are 38% up in 2013, which is doubtful and no worse."""
    home = tmp_path_factory.mktemp("doubted")
    years = {f"d{year}_csv": causes(year).write_csv() for year in (2011, 2012, 2014)}
    years["d2013_csv"] = times(causes(2013), 1.38, TAITUNG).write_csv()
    run(home, deliver(home / "inbox", people_csv=people().write_csv(), **years), only=ONLY)
    run(home, only="life_table")
    return home


@pytest.fixture
def home(doubted, tmp_path):
    return shutil.copytree(doubted, tmp_path / "home")


def test_a_doubt_marks_the_figures_that_rest_on_it_and_no_others(doubted):
    assert select(doubted, MARKED.format("standardised_rate")).rows() == [(2013, TAITUNG)]
    # A county's table pools three years.
    assert select(doubted, MARKED.format("life_table")).rows() == [(2013, TAITUNG), (2014, TAITUNG)]
    unmarked = f"""select count(*) from mart.standardised_rate
        where year = 2013 and area_code = '{TAITUNG}' and reliability != 'doubtful_input'"""
    assert value(doubted, unmarked) == 0
    assert verify(Home(doubted)).faults == []


def test_explain_gives_a_warning_only_for_its_own_area_and_years(doubted, cli):
    def rules(table, year, area):
        key = [f"year={year}", f"area_code={area}", "sex=male", *["age=0"] * ("life" in table)]
        found = json.loads(cli("explain", table, *key, "--json", "--home", doubted)[1])
        assert all(area in each["message"] for each in found["warnings"])
        return {each["rule"] for each in found["warnings"]}

    assert rules("standardised_rate", 2013, TAITUNG) == {"doubtful_input", "total_moves"}
    assert "doubtful_input" in rules("life_expectancy", 2014, TAITUNG)
    assert rules("standardised_rate", 2012, TAITUNG) == set()
    assert rules("standardised_rate", 2013, TAIPEI) == set()


def test_exports_and_briefings_carry_their_own_warnings(doubted, cli, tmp_path):
    def exported(*filters):
        path = tmp_path / "rates.parquet"
        said = cli("export", "standardised_rate", *filters, "-o", path, "--home", doubted)[2]
        return said, pl.read_parquet_metadata(path).get("twmort.warnings", "")

    assert all("in 2013 臺東縣" in each for each in exported("--year", 2013))
    assert not any("臺東縣" in each for each in exported("--year", 2013, "--area", TAIPEI))
    assert not any("臺東縣" in each for each in exported("--year", 2011))

    def briefing(county):
        path = tmp_path / f"{county}.html"
        assert cli("report", "--area", county, "-o", path, "--home", doubted)[0] == 0
        return path.read_text(encoding="utf-8")

    assert "A count behind these figures is in doubt" in briefing(TAITUNG)
    assert "in 2013 臺東縣" not in briefing(TAIPEI)


def test_a_corrected_file_clears_the_marks(home):
    run(home, deliver(home / "inbox", d2013_csv=causes(2013).write_csv()), only=ONLY, accept=True)
    assert select(home, MARKED.format("standardised_rate")).is_empty()


def test_a_reason_in_the_settings_clears_the_marks_and_keeps_the_warning(home, cli):
    (home / "twmort.toml").write_text(
        "[[checks.accept]]\nrule = 'doubtful_input'\nyear = 2013\nreason = 'a hard winter'\n"
    )
    run(home, only=ONLY)
    assert select(home, MARKED.format("standardised_rate")).is_empty()
    key = ["year=2013", f"area_code={TAITUNG}", "sex=male"]
    assert "a hard winter" in cli("explain", "standardised_rate", *key, "--home", home)[1]


def test_what_is_beyond_belief_is_held_until_accepted_and_then_not_again(home):
    deliver(home / "inbox", d2015_csv=SWAPPED)
    with pytest.raises(Held, match=r"d2015.csv: in 2015 臺東縣 .* sexes are probably swapped"):
        run(home, only=ONLY)
    assert release(home) == 2
    run(home, only=ONLY, accept=True)
    assert (2015, TAITUNG) in select(home, MARKED.format("standardised_rate")).rows()
    run(home, deliver(home / "inbox", later_csv=people([2016]).write_csv()), only=ONLY)
    assert release(home) == 4


def test_a_partial_run_goes_on_without_what_is_beyond_belief(home):
    deliver(home / "inbox", d2015_csv=SWAPPED, later_csv=people([2016]).write_csv())
    record = run(home, only=ONLY, allow_partial=True)
    assert [each["file"] for each in record["problems"] if each["severity"] == "error"] == [
        "d2015.csv"
    ]
    assert value(home, "select max(year) from core.deaths") == 2014
    assert value(home, "select max(year) from core.population") == 2016


def test_check_fails_on_what_a_run_would_hold(cli, tmp_path):
    status, _, said = cli("check", deliver(tmp_path, d2015_csv=SWAPPED))
    assert status == 1 and "sexes are probably swapped" in said


def test_swapped_causes_mark_those_causes_alone(home):
    swap = pl.col("cause").replace({"cancer": "stroke", "stroke": "cancer"})
    spoiled = changed(causes(2015), TAIPEI, cause=swap).write_csv()
    run(home, deliver(home / "inbox", d2015_csv=spoiled), only=ONLY, accept=True)
    marked = "select distinct cause from mart.standardised_rate where year = 2015 and reliability = 'doubtful_input'"
    assert set(select(home, marked)["cause"]) == {"cancer", "stroke"}


def test_a_run_prints_what_is_new_and_folds_the_rest(home, monkeypatch):
    spoiled = times(causes(2015), 1.3, TAIPEI).write_csv()
    settings = "[checks]\njump_error = 0.5\n"
    (home / "twmort.toml").write_text(settings)
    record = run(home, deliver(home / "inbox", d2015_csv=spoiled), only=ONLY, accept=True)
    said = []
    monkeypatch.setattr(console, "say", said.append)
    summarise(Home(home), record)
    assert said[0].startswith("Warning: d2015.csv: in 2015 臺北市")
    assert not any("d2013.csv" in line for line in said)
    assert "earlier warnings" in said[-1]
