"""twmort reproduce, on a home with few files."""

import io
import json
import subprocess
import sys
from dataclasses import replace

import polars as pl
import pytest

from tests.report import pages
from tests.support import GROUPS, causes_csv, death_count, deaths_csv, deliver, population_csv, run
from twmort.papers import NAMES
from twmort.questions import release as releases
from twmort.reference import taiwan_2000


@pytest.fixture(scope="module")
def sparse(tmp_path_factory):
    """The nation in 2009, under settings whose working life is longer than the paper's."""
    home = tmp_path_factory.mktemp("sparse")
    (home / "twmort.toml").write_text("[losses]\nretirement_age = 70\n")
    deliver(
        home / "inbox",
        people_csv=population_csv([2008, 2009]),
        deaths_csv=deaths_csv([2009]),
        causes_csv=causes_csv([2009]).replace("cancer", "accidents"),
    )
    run(home)
    return home


def test_the_papers_working_ages_are_used_and_other_years_are_empty(cli, sparse):
    status, out, messages = cli("reproduce", "accidents", "--csv", "--home", sparse)
    assert status == 0 and "of 293 figures compared" in messages
    assert out.startswith("paper,item,published,ours,note,gap,")
    rows = {
        row["key"]: row
        for row in pl.read_csv(io.StringIO(out), infer_schema_length=None).to_dicts()
    }
    standard = dict(
        zip(taiwan_2000.AGES, map(sum, zip(*taiwan_2000.BY_SEX, strict=True)), strict=True)
    )
    lost = sum(
        death_count(age) // 4 / 10_000 * standard[age] * (50 if age < 15 else 62.5 - age)
        for age, _ in GROUPS
        if age < 65
    )
    row = rows["table_3/2009/wypll"]
    assert row["published"] == 123_388
    assert (row["ours"], row["gap"]) == pytest.approx((lost, lost - 123_388))
    assert rows["table_3/2008/wypll"]["ours"] is None
    assert rows["table_3/2008/wypll"]["note"] == "Needs deaths by cause for 1985–2008, 2010–2011."
    assert "earnings" in rows["table_5/2009"]["note"]


def test_the_plain_listing_numbers_its_notes(cli, sparse):
    status, out, _ = cli("reproduce", "decennial", "--home", sparse)
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert status == 0 and lines[0].endswith("(0 of 20 figures compared)")
    assert "Men · Life expectancy at birth 77.41 1" in lines
    assert any(line.startswith("1. Needs the nation's deaths by age") for line in lines)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["lin"], "'accidents', 'decennial', 'excess', 'indigenous', 'sdr'"),
        (["--csv", "--json"], "not both"),
        (["-o", "papers.pdf"], "end in .html"),
        (["--release", "9"], "there is no release 9"),
    ],
)
def test_wrong_usage(cli, sparse, arguments, said):
    status, out, messages = cli("reproduce", *arguments, "--home", sparse)
    assert (status, out) == (2, "") and said in messages


def test_the_help_names_every_paper(cli):
    assert all(name in cli("reproduce", "--help")[1] for name in NAMES)


@pytest.mark.parametrize("name", ["rows.csv", "rows.xlsx", "rows.parquet"])
def test_the_rows_are_written_by_the_files_suffix(cli, sparse, tmp_path, name):
    path = tmp_path / name
    assert cli("reproduce", "decennial", "-o", path, "--home", sparse)[:2] == (0, f"{path}\n")
    if name.endswith(".xlsx"):
        from python_calamine import CalamineWorkbook

        sheet = CalamineWorkbook.from_path(path).get_sheet_by_name("papers").to_python()
        assert 77.41 in sheet[1]
    else:
        rows = (pl.read_csv if name.endswith(".csv") else pl.read_parquet)(path)
        assert (rows.height, rows["published"][0], rows["ours"][0]) == (20, 77.41, None)


def test_the_page_draws_what_it_can_and_says_what_the_rest_needs(cli, sparse, tmp_path):
    path = tmp_path / "new" / "papers.html"
    assert cli("reproduce", "-o", path.parent, "--home", sparse)[:2] == (0, f"{path}\n")
    page = pages.read(path)
    published = pages.trace(pages.figure(page, "Tables 2 and 3").charts[0], "Published")
    assert (published["x"][0], published["y"][0]) == (1985, 523_344)
    assert "Needs TIPD's counts of indigenous people for 2013–2015." in page.en
    assert "男性 · 平均壽命|77.41|–|–|" in page.zh and "男性 · 10 歲平均餘命|67.96|" in page.zh
    assert "Needs" not in page.zh


def test_a_synthetic_release_is_labelled_in_every_form(cli, sparse, tmp_path, monkeypatch):
    load = releases.load_manifest
    monkeypatch.setattr(releases, "load_manifest", lambda *a: replace(load(*a), synthetic=True))
    asked = "reproduce", "decennial", "--home", sparse
    assert "SYNTHETIC" in cli(*asked)[1]
    status, out, messages = cli(*asked, "--json", "-o", tmp_path / "page.html")
    assert status == 0 and "SYNTHETIC" in messages
    assert {row["synthetic"] for row in json.loads(out)} == {True}
    assert "SYNTHETIC" in pages.read(tmp_path / "page.html").en


def test_it_imports_neither_prefect_nor_great_expectations(sparse, tmp_path):
    code = f"""
import sys
from flows.cli import main
assert main(["reproduce", "-o", {str(tmp_path)!r}, "--home", {str(sparse)!r}]) == 0
assert not {{"prefect", "great_expectations"}} & set(sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
