"""Questions from the command line and from Python, and the files that they write."""

import io
import json
import shutil
import subprocess
import sys
import zipfile

import polars as pl
import pytest
from python_calamine import CalamineWorkbook

import twmort
from tests.questions.test_trends import release as falling  # noqa: F401
from tests.support import deliver, run, select, to_csv
from twmort.errors import UsageError
from twmort.questions.trends import trend
from twmort.report.trend_picture import draw
from twmort.sources.reading import LeftOut, examine


def sheets(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_the_command_and_python_give_the_published_rates(reported, cli):
    asked = ("rates", "--within", "臺東縣", "--by", "area,cause", "--year", 99, "--home", reported)
    ours = twmort.connect(reported).rates(within="Taitung", by=["area", "cause"], year=2010)
    printed = pl.read_csv(io.StringIO(cli(*asked, "--csv")[1]), schema=ours.schema)
    assert printed.equals(ours) and json.loads(cli(*asked, "--json")[1]) == ours.to_dicts()
    published = (
        "from mart.standardised_rate where year = 2010 and sex = 'both' and standard = 'mohw'"
    )
    both = ours.join(select(reported, published), ["area_code", "cause"])
    assert both.height == ours.height == 32
    for name in ("deaths", "sdr", "sdr_upper", "smr_lower", "rank", "reliability"):
        assert both[name].to_list() == pytest.approx(both[f"{name}_right"].to_list())
    status, out, messages = cli(*asked)
    assert status == 0 and "臺東縣臺東市" in out and "From MOHW's deaths" in messages


def test_a_township_has_its_default_life_expectancy_and_parts_that_add_up(reported):
    home = twmort.connect(reported)
    gap = home.compare("10014010", "10014030").row(0, named=True)
    published = home.table(
        "life_expectancy", area="10014010", year=2010, sex="both", age=0, is_default=True
    )
    assert gap["a"] == pytest.approx(published["life_expectancy"].item()) and gap["upper"] < -5
    parts = home.compare("10014010", "10014030", by="age,cause")
    assert parts["contribution"].sum() == pytest.approx(gap["difference"])


def test_a_tipd_group_is_set_against_the_rest(reported, cli):
    status, out, messages = cli("compare", "indigenous", "rest", "--json", "--home", reported)
    (row,) = json.loads(out)
    assert status == 0 and row["lower"] < row["a"] - row["b"] < row["upper"]
    assert "deaths inferred from those who left the register" in messages


def test_an_answer_is_written_with_names_and_its_notes(reported, cli, tmp_path):
    status, out, _ = cli("rates", "--top", 1, "--min-count", 5, "-o", tmp_path, "--home", reported)
    found = sheets(out.strip())
    assert status == 0 and {"cancer", "惡性腫瘤", "全國"} <= set(found["rates"][1])
    assert "Rates per 100,000" in str(found["說明 About"])
    assert cli("rates", "-o", tmp_path / "a.png", "--home", reported)[0] == 2
    assert cli("rates", "--year", 1950, "--home", reported)[:2] == (2, "")


def test_a_trend_is_drawn_with_users_text_as_text(falling, tmp_path):  # noqa: F811
    falling.manifest.__dict__.update(
        synthetic=True, partitions=[], release_id=1, published_at="2020-01-01T00:00"
    )
    found = trend(falling, {"cause": "accidents", "by": "sex"})
    found.notes.append("<b>$x^$</b>")
    assert draw(falling, found, tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    for path in (draw(falling, found, tmp_path / "a.svg"), draw(falling, found, tmp_path)):
        text = path.read_text(encoding="utf-8")
        assert "&lt;b&gt;$x^$" in text and "SYNTHETIC" in text and "2003 is left out" in text


def test_the_yearbook_says_which_file_a_table_lacks_and_is_no_official_table(
    reported, cli, tmp_path
):
    status, out, messages = cli("yearbook", "--area", "臺東縣", "-o", tmp_path, "--home", reported)
    found = sheets(path := out.strip())
    assert status == 0 and list(found) == ["目錄", *(f"表{n}" for n in range(1, 14)), "說明 About"]
    assert "cancer99.txt" in str(found["表3"]) and "cancer99.txt" in messages
    total, cancer, others = (row for row in found["表1"] if isinstance(row[3], float))
    assert {"順位", "合計", "男性", "女性"} <= set(found["表1"][3]) and "死亡人數" in found["表1"][
        4
    ]
    assert (cancer[0], cancer[2], others[2]) == (1, "惡性腫瘤", "其他")
    assert cancer[3] + others[3] == total[3] == total[9] + total[15]
    with zipfile.ZipFile(path) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())
    assert isinstance(examine((tmp_path / path).read_bytes(), "a.xlsx"), LeftOut)


def test_a_connection_imports_no_pipeline(reported):
    code = (
        "import sys, twmort; home = twmort.connect(sys.argv[1]); home.rates(); home.table('indicator');"
        "home.compare('10014', 'rest'); home.sql('select 1');"
        "assert not {'prefect', 'great_expectations'} & sys.modules.keys()"
    )
    assert subprocess.run([sys.executable, "-c", code, reported], check=False).returncode == 0


def test_a_connection_follows_the_current_release_unless_it_names_one(first_release, home):
    shutil.copytree(first_release, home)
    current, first = twmort.connect(home), twmort.connect(home, release=1)
    births = "select count(*) from core.births where year = 1990"
    assert current.sql(births).item() == 0
    deliver(home / "inbox", more_csv=to_csv("year,area_code,sex,births", [(1990, "TW", "both", 9)]))
    run(home, only="indicator")
    assert (current.sql(births).item(), first.sql(births).item()) == (1, 0)
    assert current.table("births", year=1990)["births"].item() == 9
    with pytest.raises(UsageError, match="only reads"):
        current.sql("drop table core.births")
    with pytest.raises(UsageError, match="no release yet"):
        twmort.connect(home / "nowhere")
