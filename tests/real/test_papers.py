"""twmort reproduce on the real extracts, after a plain run."""

import io
import re
import shlex
from pathlib import Path
from types import SimpleNamespace

import polars as pl
import pytest

from tests.report import pages
from tests.support import command, select
from twmort import methods
from twmort.papers import NAMES


def files(home):
    return {p: (p.stat().st_size, p.stat().st_mtime_ns) for p in home.rglob("*") if p.is_file()}


@pytest.fixture(scope="module")
def reproduced(real, tmp_path_factory):
    folder, before = tmp_path_factory.mktemp("papers"), files(real)
    result = command("reproduce", "--csv", "-o", folder, "--home", real)
    assert result.returncode == 0, result.stderr
    rows = pl.read_csv(io.StringIO(result.stdout), infer_schema_length=None)
    return SimpleNamespace(rows=rows, page=folder / "papers.html", homes=(before, files(real)))


def compared(reproduced, paper, pattern):
    rows = reproduced.rows.filter(pl.col("key").str.contains(f"^{pattern}$"), paper=paper)
    return rows.drop_nulls("ours")


def test_every_paper_contributes_to_a_hundred_figures_and_the_home_is_unchanged(reproduced):
    both = reproduced.rows.drop_nulls(["published", "ours"])
    assert both.height >= 100 and set(both["paper"]) == set(NAMES)
    assert reproduced.homes[0] == reproduced.homes[1]


def test_each_empty_row_names_an_input_that_the_extracts_lack(reproduced):
    notes = set(reproduced.rows.filter(pl.col("ours").is_null())["note"])
    lacking = ("1985–1991", "TIPD", "inpatient", "register's counts", "master's", "United Nations")
    assert [sum(word in note for note in notes) for word in lacking] == [1] * len(notes)


@pytest.mark.parametrize(
    ("paper", "pattern", "count", "column", "least", "most"),
    [
        ("accidents", "deaths/.*", 5, "gap", -0.05, 0.05),
        ("accidents", "table_3/.*/wypll", 18, "gap_percent", -0.01, 0.01),
        ("accidents", "table_3/.*/wypll_per_1000", 18, "gap", -0.03, 0.03),
        ("accidents", "table_3/.*/peyll.*", 36, "gap_percent", -2, 2),
        ("accidents", "table_4/.*/wypll_per_1000", 3, "gap", -0.03, 0.03),
        ("accidents", "table_5/.*", 18, "gap_percent", 10, 30),
        ("accidents", "table_1/mean", 1, "ours", 11.7, 12.7),
        ("decennial", "life_expectancy/e0/.*", 2, "gap", 0.9, 1.25),
        ("excess", "totals/expected/as_printed", 1, "gap", -500, 500),
        ("excess", "totals/excess/refitted", 1, "ours", -3883.5, -3882.5),
        ("indigenous", "table_2/nation/.*", 9, "gap", -0.3, 0.3),
        ("indigenous", "table_3/nation/.*", 2, "gap", -0.01, 0.01),
        ("indigenous", "table_4/.*/partial_smr/.*", 14, "gap", -0.8, 0.8),
        ("indigenous", "table_4/.*/raw", 7, "gap", 0.5, 4),
        ("indigenous", "official/east/e0/.*", 2, "gap", 0.5, 2),
        ("sdr", "counties/.*", 2, "gap", -0.25, 0.25),
        ("sdr", "table_2/slope/.*", 4, "gap_percent", -5, 5),
        ("sdr", "table_2/intercept/.*", 4, "gap", -0.5, 0.5),
        ("sdr", "backcasts/.*", 4, "gap_percent", -100, 0),
    ],
)
def test_the_agreement(reproduced, paper, pattern, count, column, least, most):
    values = compared(reproduced, paper, pattern)[column]
    assert len(values) == count and least <= values.min() <= values.max() <= most


@pytest.mark.parametrize(
    ("paper", "pattern", "said"),
    [
        ("accidents", "table_5/.*", "earnings in 2020"),
        ("decennial", ".*", "census"),
        ("excess", "table_1/.*", "modelled weather"),
        ("sdr", "table_5/.*", "13 countries"),
    ],
)
def test_stand_ins_are_named(reproduced, paper, pattern, said):
    assert set(compared(reproduced, paper, pattern)["note"].str.contains(said)) == {True}


def test_the_page_has_the_rows_numbers_and_works_on_a_phone(reproduced):
    page = pages.read(reproduced.page)
    assert "Working years lost · 1999|270,281|270,281|0|" in page.en
    drawn = pages.trace(pages.figure(page, "Table 5: Earnings").charts[0], "Ours")["y"]
    assert drawn == pytest.approx(compared(reproduced, "accidents", "table_5/.*")["ours"].to_list())
    with (
        pages.chromium() as browser,
        pages.visit(browser, reproduced.page, 390, "zh-TW") as shown,
    ):
        pages.assert_usable(shown)
        pages.assert_chinese_shows(shown)


def test_the_docs_examples_run_and_what_they_name_exists(real, cli, tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/papers.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    lines = re.findall(r"(?m)(?:^|`)twmort ([a-z]+ [^`\n]*)", page.partition("```sh")[2])
    lines = [line for line in lines if line.startswith(("reproduce", "rates", "excess"))]
    assert len(lines) == 5
    for line in lines:
        status, out, messages = cli(*shlex.split(line), "--home", real)
        assert status == 0 and out, messages
    held = select(real, "select table_schema || '.' || table_name from information_schema.tables")
    assert set(re.findall(r"`((?:core|mart)\.\w+)`", page)) <= set(held.to_series())
    assert set(re.findall(r"`twmort\.methods\.(\w+)`", page)) <= set(dir(methods))
