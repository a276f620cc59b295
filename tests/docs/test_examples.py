"""The examples that need no real files. tests/real/test_manual.py runs the others."""

import shutil
import tomllib

import pytest

from tests.docs.examples import ON_A_SMALL_HOME, examples, follow
from tests.docs.pages import PAGES, blocks
from tests.pipeline.cases import CORRECTED
from tests.support import deliver
from twmort.settings import load_settings


def every(language):
    return [
        pytest.param(block.text, id=f"{page}-{number}")
        for page in PAGES
        for number, block in enumerate(blocks(page, language), 1)
    ]


@pytest.mark.parametrize("page", ON_A_SMALL_HOME)
def test_a_page_can_be_followed_on_a_small_home(page, first_release, tmp_path, cli, monkeypatch):
    home = shutil.copytree(first_release, tmp_path / "twmort-home")
    shutil.copytree(home / "inbox", tmp_path / "extracts")
    deliver(tmp_path, corrected_csv=CORRECTED)
    assert examples(page)
    follow(page, tmp_path, cli, monkeypatch)


@pytest.mark.parametrize("text", every("toml"))
def test_settings_are_taken(text, tmp_path):
    settings = load_settings(deliver(tmp_path, twmort_toml=text) / "twmort.toml")
    assert settings.model_fields_set == tomllib.loads(text).keys()


# One adds to twmort's own reference tables, and one has a header that is cut short to fit the page.
@pytest.mark.parametrize(
    "text",
    [each for each in every("csv") if not any(map(each.values[0].count, ("first_year", "…")))],
)
def test_a_sample_table_is_read(text, tmp_path, cli):
    status, out, messages = cli("read", deliver(tmp_path, sample_csv=text) / "sample.csv")
    assert (status, len(out.splitlines()) > 1) == (0, True), messages
