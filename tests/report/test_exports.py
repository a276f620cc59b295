"""Exports hold the warehouse's figures, read back, and keep text as text."""

import codecs
import io
import re
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from python_calamine import CalamineWorkbook

from tests.support import select
from twmort.questions.release import open_release
from twmort.questions.tables import Selection
from twmort.report.export import export as write
from twmort.report.export import workbooks
from twmort.sources import read_file
from twmort.warehouse.home import Home

CODES = {"area_code": pl.String}


@pytest.fixture
def export(cli, reported, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status, out, err = cli("export", *arguments, "--home", reported)
        assert status == 0, err
        return tmp_path / out.strip()

    return call


def sheets(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def first_sheet(path):
    header, *rows = next(iter(sheets(path).values()))
    cells = [[None if cell == "" else cell for cell in row] for row in rows]
    return pl.DataFrame(cells, header, orient="row", infer_schema_length=None)


READERS = {
    "xlsx": first_sheet,
    "csv": lambda path: pl.read_csv(path, schema_overrides=CODES),
    "parquet": pl.read_parquet,
}


@pytest.mark.parametrize("kind", READERS)
def test_an_export_is_the_warehouses_rows_with_names(export, reported, kind):
    filters = "--year", "98-99", "--within", "台東", "--sex", "男,female", "--cause", "癌症"
    rows = READERS[kind](
        export("standardised_rate", *filters, "--where", "standard=mohw", "-o", f"a.{kind}")
    )
    expected = select(
        reported,
        "select * from mart.standardised_rate where year >= 2009 and area_code like '10014%' "
        "and sex <> 'both' and cause = 'cancer' and standard = 'mohw' order by all",
    )
    assert expected.height == 2 * 17 * 2
    assert_frame_equal(
        rows.select(expected.columns).cast(expected.schema), expected, rel_tol=1e-14, abs_tol=0
    )
    assert rows.row(0)[1:9] == (
        "10014",
        "臺東縣",
        "Taitung County",
        "female",
        "女性",
        "cancer",
        "惡性腫瘤",
        "Cancer",
    )


def test_every_table_can_be_exported(reported, tmp_path):
    with open_release(Home(reported)) as release:
        for table, columns in release.columns.items():
            selection = Selection(release, table, {"year": [2010]} if "year" in columns else {})
            if count := selection.count():
                path, *_ = write(selection, "csv", tmp_path)
                assert pl.read_csv(path, infer_schema=False).height == count, table


def test_a_workbook_says_where_it_comes_from(export):
    path = export("life_expectancy", "--within", "10014", "--year", 2010)
    assert path.name == "life_expectancy.xlsx"
    about = "\n".join(" ".join(row) for row in sheets(path)["說明 About"])
    for part in (
        "Release 1, published",
        "第 1 版",
        "year = 2010",
        "tidy",
        "衛生福利部",
        "fewer than 50 deaths",
        "Lower 95% limit",
    ):
        assert part in about
    assert (
        "Release 1"
        in pl.read_parquet_metadata(export("areas", "--format", "parquet"))["twmort.release"]
    )


def test_text_cannot_become_a_formula(export, tmp_path):
    data = export("ops.files", "--format", "csv").read_bytes()
    assert data.startswith(codecs.BOM_UTF8)
    assert "'=cmd().csv" in pl.read_csv(data)["name"]
    path = export("ops.files")
    assert "=cmd().csv" in first_sheet(path)["name"]
    texts = [
        "=1+1",
        "+1",
        "-1",
        "@A1",
        "{=1}",
        "http://example.invalid",
        "<r><t>x</t></r>",
        "09007",
    ]
    workbooks.write_table(tmp_path / "t.xlsx", "t", pl.DataFrame({"text": texts}), [])
    assert first_sheet(tmp_path / "t.xlsx")["text"].to_list() == texts
    for each in (path, tmp_path / "t.xlsx"):
        with zipfile.ZipFile(each) as book:
            assert not any(
                b"</f>" in book.read(n) or b"<hyperlink" in book.read(n)
                for n in book.namelist()
                if "worksheets/" in n
            )


def test_synthetic_figures_are_labelled_in_every_format(reported, tmp_path):
    with open_release(Home(reported)) as release:
        release.manifest = replace(release.manifest, synthetic=True)
        selection = Selection(
            release, "mart.life_table", {"year": [2010], "area_code": ["TW"], "sex": ["male"]}
        )
        paths = {kind: write(selection, kind, tmp_path)[0] for kind in (*READERS, "moi", "hmd")}
    for kind, reader in READERS.items():
        assert reader(paths[kind])["synthetic"].all()
    assert all("SYNTHETIC" in str(rows) for rows in sheets(paths["moi"]).values())
    assert "SYNTHETIC" in paths["hmd"].read_text().splitlines()[0]


@pytest.mark.parametrize("method", ["annual", "decennial"])
def test_the_ministrys_layout_reads_back(export, reported, method):
    path = export(
        "life_table",
        "--format",
        "moi",
        "--area",
        "TW,臺東縣",
        "--year",
        2010,
        "--where",
        f"method={method}",
    )
    read = read_file(path.read_bytes(), path.name).rows["official_figures"]
    keys = ["year", "area_code", "sex", "method", "age"]
    ours = (
        read.pivot("measure", index=keys, values="value")
        .rename({"table_deaths": "deaths"})
        .sort(keys)
    )
    expected = select(
        reported,
        f"select * from mart.life_table where year = 2010 and method = '{method}' and area_code in ('TW', '10014') order by all",
    )
    assert_frame_equal(ours, expected.select(ours.columns), rel_tol=1e-14, abs_tol=0)
    assert ours.width == 11
    assert [row[0] for row in sheets(path)["表2 全國 99"][:3:2]] == [
        f"表2 全國{'簡易' if method == 'annual' else '國民'}生命表",
        "全體",
    ]


def test_the_databases_layout_reads_back(export, reported):
    with zipfile.ZipFile(export("life_table", "--format", "hmd")) as archive:
        assert sorted(archive.namelist()) == [f"TWN.{s}ltper_1x1.txt" for s in "bfm"]
        data = archive.read("TWN.mltper_1x1.txt")
    read = read_file(data).rows["hmd"].drop_nulls("value").sort("year", "age")
    expected = select(
        reported,
        "select * from mart.life_table where (area_code, sex, method) = ('TW', 'male', 'annual') order by all",
    )
    assert read.select("country", "sex").unique().rows() == [("TWN", "male")]
    assert read.filter(measure="life_expectancy")["value"].to_list() == pytest.approx(
        expected["life_expectancy"].to_list(), abs=0.005
    )
    closed = expected.filter(age_width=1)
    assert read.filter(measure="death_rate")["value"].to_list() == pytest.approx(
        (closed["deaths"] / closed["person_years"]).to_list(), abs=5e-6
    )
    assert (
        export("life_table", "--format", "hmd", "--sex", "m", "-o", "men.txt").read_bytes() == data
    )


@pytest.mark.parametrize(
    "table",
    [
        ("group_life_table", "--area", "indigenous"),
        ("cause_deleted_life_table", "--cause", "cancer"),
    ],
)
def test_other_life_tables_cannot_pass_for_the_nations(export, table):
    assert read_file(export(*table, "--format", "moi", "--year", 2010).read_bytes()) is None
    read = read_file(export(*table, "--format", "hmd", "-o", "a.txt").read_bytes()).rows["hmd"]
    assert read["country"][0] != "TWN"


def test_standard_output_takes_csv(cli, reported):
    status, out, err = cli("export", "causes", "--cause", "自殺", "-o", "-", "--home", reported)
    assert (status, "Exported 1 row of core.causes" in err) == (0, True)
    assert pl.read_csv(io.BytesIO(out.encode())).row(0)[:3] == (
        "suicide",
        "蓄意自我傷害（自殺）",
        "Suicide",
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["life_tabel"], "did you mean mart.life_table?"),
        (["life_table; drop table x"], "there is no table"),
        (["life_table", "--area", "TW' or '1'='1"], "is not an area"),
        (
            ["life_table", "--where", "method=annual' or '1'='1"],
            "method can be annual, decennial",
        ),
        (["life_table", "--where", 'age"=1'], "has no column"),
        (["life_table", "--where", "age=old"], "'old' is not a value of age"),
        (["life_table", "--cause", "cancer"], "has no column cause"),
        (["standardised_rate", "--cause", "cancre"], "did you mean cancer?"),
        (["life_table", "--year", "2020"], "year can be 2008-2010"),
        (["life_table", "--year", "2010-2008"], "ends before it starts"),
        (["life_table", "--sex", "x"], "is not a sex"),
        (["graduation_study"], "twmort study computes it"),
        (["life_table", "-o", "a.xls"], "should end in .xlsx or .csv or .parquet"),
        (["life_table", "--format", "csv", "-o", "a.xlsx"], "should end in .csv"),
        (["life_table", "--format", "parquet", "-o", "-"], "needs a file"),
        (["life_expectancy", "--format", "moi"], "is for life tables"),
        (["life_table", "--format", "moi", "--where", "age=0"], "whole life tables"),
        (["life_table", "--format", "hmd", "--sex", "m,f", "-o", "a.txt"], "name a .zip"),
    ],
)
def test_wrong_usage_is_explained_and_writes_nothing(
    cli, reported, tmp_path, monkeypatch, arguments, message
):
    monkeypatch.chdir(tmp_path)
    status, out, err = cli("export", *arguments, "--home", reported)
    assert (status, out, list(tmp_path.iterdir())) == (2, "", [])
    assert message in err


def test_more_rows_than_excel_holds_are_not_cut(cli, reported, tmp_path, monkeypatch):
    monkeypatch.setattr(workbooks, "MOST_ROWS", 100)
    status, _, err = cli("export", "life_table", "--home", reported, "-o", tmp_path)
    assert (status, "more than Excel holds" in err, list(tmp_path.iterdir())) == (2, True, [])


def test_the_python_examples_run(reported, tmp_path, monkeypatch):
    (tmp_path / "twmort-home").mkdir()
    shutil.copy(reported / "warehouse.duckdb", tmp_path / "twmort-home")
    monkeypatch.chdir(tmp_path)
    page = (Path(__file__).parents[2] / "docs/python-and-r.md").read_text(encoding="utf-8")
    names = {}
    for example in re.findall(r"```python\n(.*?)```", page, re.S):
        exec(example, names)
    assert names["expectancy"]["name"].tolist() == ["臺東縣"] * 3
    assert names["simulated"].std() == pytest.approx(names["table"].standard_error[0], rel=0.15)
    assert names["frame"].row(-1)[:3] == (2023, 65, pytest.approx(31_200 / 1_650))
    assert names["men"].life_expectancy[0] == pytest.approx(names["published"], rel=1e-12)
