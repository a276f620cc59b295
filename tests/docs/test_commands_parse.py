"""Every command in the manual exists and has the flags shown, even where it cannot be run."""

import re
import shlex
import subprocess
from types import SimpleNamespace

import click
import pytest

from flows.cli import twmort
from tests.docs.exemptions import COMMANDS, LANGUAGES, exemption
from tests.docs.pages import PAGES, ROOT, blocks, code_spans

CHECKED = {"sh", "console", "sql", "python", "toml", "csv", "yaml"}


def in_blocks(page):
    return [words for block in blocks(page) for words, _ in block.commands]


def fault(words, whole=True):
    """Prose may leave out what is required, and has placeholders for values."""
    command = twmort.commands.get(words[1])
    if words[1] == "--help":
        return None
    if command is None:
        return f"twmort has no command {words[1]}"
    context = click.Context(command, help_option_names=["--help"])
    flags = {
        flag for each in command.get_params(context) for flag in (*each.opts, *each.secondary_opts)
    }
    if unknown := [word for word in words if re.match("--?[a-z]", word) and word not in flags]:
        return f"twmort {words[1]} has no flag {unknown[0]}"
    # The others are parsed when they are run.
    if whole and exemption(words):
        try:
            command.make_context(words[1], words[2:], obj=SimpleNamespace())
        except click.UsageError as error:
            return error.format_message()
    return None


def test_a_wrong_command_is_noticed():
    assert fault(["twmort", "deploy", "--pool", "mortality"]) is None
    assert "--pool" in fault(["twmort", "deploy"])
    assert fault(["twmort", "run", "--dry"]) == "twmort run has no flag --dry"
    assert fault(["twmort", "walk"]) == "twmort has no command walk"


@pytest.mark.parametrize("page", PAGES)
def test_every_twmort_command_parses(page):
    units = [re.search("ExecStart=.*/(.+)", each.text)[1].split() for each in blocks(page, "ini")]
    faults = [fault(words) for words in in_blocks(page) + units if words[0] == "twmort"]
    for span in (span for span in code_spans(page) if span.startswith("twmort ")):
        faults.append(fault(shlex.split(re.sub(r"[\[\]]", "", span)), whole=False))
    assert list(filter(None, faults)) == []


def test_every_command_is_in_the_reference():
    named = {span.removeprefix("twmort ").split()[0] for span in code_spans("docs/commands.md")}
    assert set(twmort.commands) - named == set()


def test_every_make_target_exists():
    lines = [words for page in PAGES for words in in_blocks(page)]
    lines += [span.split() for page in PAGES for span in code_spans(page)]
    targets = {words[1] for words in lines if words[:1] == ["make"]}
    assert {"demo", "test", "results"} <= targets
    planned = subprocess.run(["make", "--dry-run", *targets], cwd=ROOT, capture_output=True)
    assert planned.returncode == 0, planned.stderr


@pytest.mark.parametrize("page", PAGES)
def test_every_example_is_run_or_exempt(page):
    assert {block.language for block in blocks(page)} <= CHECKED | LANGUAGES.keys()
    assert [
        words for words in in_blocks(page) if words[0] != "twmort" and not exemption(words)
    ] == []


def test_no_exemption_is_idle():
    assert {exemption(words) for page in PAGES for words in in_blocks(page)} >= COMMANDS.keys()
    assert {block.language for page in PAGES for block in blocks(page)} >= LANGUAGES.keys()
