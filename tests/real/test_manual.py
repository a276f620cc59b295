"""The manual's examples and its page of results, on the real files."""

import re

import pytest

from benchmarks.results.accuracy import accuracy
from benchmarks.results.speed import HEADING
from tests.docs.examples import ON_THE_REAL_FILES, examples, follow
from tests.docs.pages import blocks, read
from tests.real.conftest import linked_copy
from tests.support import select, shared

# They need the cancer sites or the ministries' tables.
WITH_FURTHER_FILES = ("docs/causes.md", "docs/official-figures.md")
NAMED_FILES = {
    "extracts": "extracts",
    "資料夾": "extracts",
    "cancer108.txt": "samples/cancer108.txt",
    "109年國人死因統計表.ods": "more/109年國人死因統計表.ods",
}


@pytest.fixture(scope="module")
def homes(real, more, tmp_path_factory):
    """The pages share these copies, as their runs find nothing new."""
    folder = tmp_path_factory.mktemp("manual")
    return linked_copy(real, folder / "real"), linked_copy(more, folder / "more")


@pytest.mark.parametrize("page", ON_THE_REAL_FILES)
def test_a_page_can_be_followed(page, homes, tmp_path, cli, monkeypatch):
    (tmp_path / "twmort-home").symlink_to(homes[page in WITH_FURTHER_FILES])
    for name, original in NAMED_FILES.items():
        (tmp_path / name).symlink_to(shared(original))
    assert examples(page)
    names = follow(page, tmp_path, cli, monkeypatch)
    if page == "docs/questions.md":
        assert names["leading"]["cause"].to_list() == ["accidents", "suicide", "cancer"]
        assert names["parts"]["contribution"].sum() == pytest.approx(-8.3, abs=0.5)
        assert names["names"].height == 22 and not names["infants"].is_empty()


def test_the_query_in_r(real):
    text = blocks("docs/python-and-r.md", "r")[0].text
    sql, area, cause = re.search(
        r'(select .*?)", params = list\((.+?), (.+?)\)', text, re.S
    ).groups()
    rows = select(real, sql.replace("?", "{}").format(area, cause).replace('"', "'"))
    assert rows["year"].to_list() == list(range(1992, 2016))


def test_the_results_are_up_to_date(studied, more):
    written = read("docs/results.md").partition(HEADING)[0]
    figure = re.compile(r"(\d[\d,]*\.\d+)")
    old, new = figure.split(written.strip()), figure.split(accuracy(studied, more).strip())
    assert old[::2] == new[::2], "run make results"
    # Another processor may round a last digit the other way.
    digits = [[int(re.sub("[,.]", "", each)) for each in parts[1::2]] for parts in (old, new)]
    assert digits[0] == pytest.approx(digits[1], abs=1), "run make results"


def test_every_rule_that_was_met_is_listed(more):
    met, page = select(more, "select distinct rule from ops.checks")["rule"], read("docs/rules.md")
    assert "unsupported_layout" in met
    assert [rule for rule in met if f"| `{rule}` |" not in page] == []
