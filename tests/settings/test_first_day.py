"""twmort init, the help, and shell completion."""

import json
import re
import subprocess
import sys
import tomllib

import click
import pytest
from click.shell_completion import ShellComplete

from flows.cli import choices, console, twmort
from twmort.datasets import SOURCES
from twmort.products import products
from twmort.settings import Settings, load_settings
from twmort.settings.template import template


def test_init_lists_every_source_and_never_overwrites(home, cli):
    status, output, _ = cli("init", "--home", home)
    assert status == 0 and (home / "inbox").is_dir()
    assert load_settings(home / "twmort.toml") == Settings()
    assert all(source in output for source in SOURCES)

    (home / "twmort.toml").write_text("# mine")
    _, output, messages = cli("init", "--json", "--home", home)
    assert (home / "twmort.toml").read_text() == "# mine" and "left as it is" in messages
    listed = {each["dataset"]: each for each in json.loads(output)}
    fetched = {o["sources"][0]: o["fetched"] for o in listed["population"]["origins"]}
    assert fetched == {
        "moi_national_population_single": True,
        "moi_county_population": False,
        "moi_county_population_single": True,
        "moi_villages": True,
        "segis_townships": False,
    }
    assert listed["tipd"]["unlocks"] == ["group_life_table"]
    assert {"years_lost", "loss_forecast"} <= set(listed["deaths_by_cause"]["unlocks"])
    assert listed["weather"]["unlocks"] == [] and "excess_deaths" in listed["weather"]["improves"]


def test_the_template_explains_every_setting_with_its_default_or_an_example():
    text = template()
    assert "## None" not in text
    assert [key for key in Settings.dotted_keys() if f" {key} = " not in text] == []
    defaults = tomllib.loads(re.sub(r"(?m)^# ", "", text))
    assert defaults["losses"]["discount_rate"] == 0.03
    assert Settings.model_validate(defaults) == Settings()
    examples = re.findall(r"(?m)^## For example: (.*)", text)
    assert examples
    for example in examples:
        assert Settings.model_validate(tomllib.loads(example)) != Settings()


def test_help_has_whole_sentences_and_lists_the_choices(cli):
    overview = " ".join(cli("--help")[1].split())
    for command in twmort.commands.values():
        assert command.short_help.endswith(".") and not command.short_help.endswith("...")
        for option in (each for each in command.params if isinstance(each, click.Option)):
            assert re.fullmatch(r"[A-Z].*\.", option.help), (command.name, option.name)
    assert "recompute what is out of date, and publish." in overview
    assert "standardised_rate" in cli("run", "--help")[1]
    for names, studies in ((choices.PRODUCT, False), (choices.STUDY, True)):
        assert names.names() == sorted(p.name for p in products().values() if p.is_study == studies)


@pytest.mark.parametrize(
    ("words", "start", "expected"),
    [
        ("export", "life_t", ["life_table"]),
        ("explain", "mart.life_t", ["mart.life_table"]),
        ("run --only", "life", ["life_table"]),
        ("report --area", "台東縣綠", ["臺東縣綠島鄉"]),
        ("export --area", "臺東縣蘭", ["臺東縣蘭嶼鄉"]),
        ("export --home . --area", "no", ["north"]),
        ("run --draft --set", "losses.di", ["losses.discount_rate="]),
    ],
)
def test_completion(words, start, expected, tmp_path, monkeypatch):
    (tmp_path / "twmort.toml").write_text('groups.north = ["63000"]')
    monkeypatch.chdir(tmp_path)
    shell = ShellComplete(twmort, {"obj": console.Options()}, "twmort", "_TWMORT_COMPLETE")
    assert [item.value for item in shell.get_completions(words.split(), start)] == expected


def test_help_and_completion_import_no_large_library():
    program = """
import os, sys
from flows.cli import main
main(["run", "--help"])
os.environ.update(_TWMORT_COMPLETE="bash_complete", COMP_WORDS="twmort study --only sdr", COMP_CWORD="3")
try:
    main([])
finally:
    print(sorted({"duckdb", "numpy", "polars", "prefect", "pydantic"} & set(sys.modules)))
"""
    output = subprocess.check_output([sys.executable, "-c", program], encoding="utf-8")
    assert output.splitlines()[-2:] == ["plain,sdr_study", "[]"]
