"""A draft shows what a run would publish, and leaves the home's history as it was."""

import json

import pytest

from tests.pipeline.cases import CORRECTED, NEGATIVE, UPHEAVAL, fill_inbox
from tests.support import deliver, figures, run, select
from twmort.demo import tipd_files
from twmort.errors import Held, UsageError
from twmort.settings import load_settings
from twmort.warehouse.disk import checksum

_EXPECTANCY = "select life_expectancy from mart.life_expectancy order by all"


def _history(home):
    """Every file but the draft, the locks and the cache of the code's fingerprints."""
    return {
        path: checksum(path.read_bytes())
        for path in home.rglob("*")
        if path.is_file()
        and path.relative_to(home).parts[0] != "draft"
        and path.name not in ("writer.lock", "code.json")
    }


def test_a_draft_is_what_the_run_then_publishes_and_leaves_no_trace(home, cli, tmp_path):
    deliver(home / "inbox", corrected_csv=CORRECTED)
    before = _history(home)
    status, output, _ = cli("run", "--draft", "--only", "life_table", "--home", home)
    assert status == 0
    assert output.startswith("DRAFT, not published: 1 new file")
    assert "corrected.csv" in output and "mart.life_expectancy" in output
    assert "A real run would not be held." in output

    _, drafted, label = cli("query", "--csv", "--release", "draft", "--home", home, _EXPECTANCY)
    assert "DRAFT" in label
    assert json.loads(cli("diff", "draft", "--json", "--home", home)[1])["to"] == "draft"
    exported = cli("export", "life_table", "--release", "draft", "--home", home, "-o", tmp_path)
    assert "Draft, NOT published" in exported[2] and "draft" in exported[1].rpartition("/")[2]
    assert _history(home) == before
    for command in ("rollback", "verify"):
        assert cli(command, "draft", "--home", home)[0] == 2

    assert run(home, only="life_table")["files_new"] == 1
    assert select(home, _EXPECTANCY).to_series().to_list() == list(map(float, drafted.split()[1:]))
    assert cli("diff", "draft", "--home", home)[::2] == (
        2,
        "twmort: there is no draft; twmort run --draft makes one\n",
    )


def test_a_draft_takes_settings_and_leaves_a_held_release_alone(home, cli):
    deliver(home / "inbox", upheaval_csv=UPHEAVAL)
    with pytest.raises(Held):
        run(home, only="standardised_rate")
    before, published = _history(home), figures(home)
    arguments = "run", "--draft", "--home", home, "--set", 'groups.capital=["臺北市"]'
    status, output, _ = cli(*arguments, "--only", "standardised_rate")
    assert status == 0
    assert 'groups.capital: null to ["63000"]' in output
    assert "A real run would be held until --accept." in output
    sql = "select count(*) > 0 from mart.standardised_rate where area_code = 'capital'"
    assert "true" in cli("query", "--csv", "--release", "draft", "--home", home, sql)[1]
    assert (_history(home), figures(home)) == (before, published)

    deliver(home / "inbox", negative_csv=NEGATIVE)
    before = _history(home)
    status, _, messages = cli(*arguments)
    assert status == 1 and "negative.csv, line" in messages
    assert _history(home) == before
    assert not (home / "draft").exists()


def test_a_first_run_can_be_drafted(tmp_path, cli):
    fill_inbox(tmp_path, [2010])
    tipd_files.write_tidy(tmp_path / "inbox" / "tipd.csv", tipd_files.simulate(1))
    arguments = "--only", "life_table", "--set", "tipd.min_cell_size=5"
    status, output, _ = cli("run", "--draft", *arguments, "--home", tmp_path)
    sql = "select min(deaths) from core.group_counts"
    assert float(cli("query", "--release", "draft", "--home", tmp_path, sql)[1].split()[-1]) >= 5
    assert status == 0 and "Life expectancy" in output
    assert not any((tmp_path / name).exists() for name in ("raw", "runs", "warehouse.duckdb"))
    assert "no release yet" in cli("status", "--home", tmp_path)[1]


def test_a_change_overrides_one_key_of_the_file(tmp_path):
    path = deliver(tmp_path, twmort_toml="[losses]\nwage_growth = 0.02") / "twmort.toml"
    changes = ["losses.discount_rate=0.05", "losses.life_table=own", "excess.baseline_end=2020-02"]
    settings = load_settings(path, changes)
    assert (settings.losses.wage_growth, settings.losses.discount_rate) == (0.02, 0.05)
    assert (settings.losses.life_table, settings.excess.baseline_end) == ("own", "2020-02")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("discount_rate=0.05", "did you mean losses.discount_rate?"),
        ("losses.discount_rate=5", "--set: losses.discount_rate: Input should be less than"),
        ("losses.discount_rate", "--set takes KEY=VALUE"),
        ("=1", "--set takes KEY=VALUE"),
    ],
)
def test_a_wrong_change_is_named(tmp_path, change, message):
    with pytest.raises(UsageError, match=message):
        load_settings(tmp_path / "twmort.toml", [change])


def test_a_setting_cannot_be_published_from_the_command_line(tmp_path, cli):
    status, _, messages = cli("run", "--set", "losses.discount_rate=0.05", "--home", tmp_path)
    assert status == 2 and "twmort.toml" in messages
