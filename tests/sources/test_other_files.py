"""A file that is merely not ours is left out, with a warning that says what it seems to be."""

import pytest

from flows.cli import console
from flows.cli.summary import _say_warnings
from tests.sources.forms import PRINTED, RECORDS, as_text, as_xlsx, as_zip, each_cell
from tests.support import deaths_csv, shared, to_xlsx
from twmort.errors import ReadError
from twmort.pipeline.intake import Member, read_member
from twmort.settings import Settings
from twmort.sources import read_file
from twmort.sources.reading import LeftOut, examine

NAME = "王小明"
SINGLE_AGES = [f"{age}歲_{sex}" for age in range(100) for sex in "男女"]
PAGE = b"<!DOCTYPE html><html><title>404 Not Found</title></html>"


def said(data, name="a.csv"):
    found = examine(data.encode() if isinstance(data, str) else data, name)
    assert isinstance(found, LeftOut)
    return found.text


def swapped(table, old, new):
    return as_text(each_cell(lambda cell: new if cell == old else cell)(PRINTED[table]))


@pytest.mark.parametrize(
    ("table", "title"),
    [
        ("national", "原住民死亡數按性別及年齡分"),
        ("national", "嬰兒死亡數按性別及年齡分"),
        ("national", "事故傷害死亡數按性別及五歲年齡組分"),
        ("national", "臺北市死亡數按性別及年齡分"),
        ("national", "死亡數按性別、年齡及婚姻狀況分"),
        ("national", "十五歲以上年底人口數按性別及年齡分"),
        ("national", "年底人口數按性別及三段年齡組分"),
        ("national", "結婚人數按性別及年齡分"),
        ("counties", "各縣市人口數按性別、年齡及教育程度分"),
        ("counties", "各縣市遷入、遷出及淨遷徙人數按性別分"),
        ("births", "原住民出生數按性別及粗出生率"),
        ("events", "臺南市人口增加、自然增加、出生、死亡、結婚、離婚數及其比率統計表"),
        ("older", "各縣市原住民人口年齡結構重要指標"),
        ("older", "各縣市戶數人口數性別比例及人口密度統計表"),
    ],
)
def test_the_ministrys_columns_under_another_title(table, title):
    assert f"a table titled {title}" in said(as_text([[title], *PRINTED[table][1:]]))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (swapped("counties", "中華民國98年底", "民國98年1-6月"), "neither one month nor one whole"),
        (swapped("events", "中華民國98年1月份", "民國98年"), "the whole of 2009"),
        (as_text([PRINTED["births"][0], ["花蓮縣"], *PRINTED["births"][1:]]), "titled 出生數"),
        (
            as_text([*PRINTED["events"][:4], *([t, 1, 2, 3] for t in ("東區", "北區"))]),
            "by township",
        ),
        (as_text(PRINTED["counties"][1:]), "the title that says what it counts is missing"),
        ("year,sex,age,cause,deaths\n2020,1,5,x,3\n", "the columns year, sex, age, cause, deaths"),
        ("year,month,births,deaths\n2020,1,5,3\n", "no column area_code"),
        ("年度,性別,年齡,死亡數\n109,1,5,3\n", "年度, 性別, 年齡, 死亡數"),
        ("year,area_code,sex,age,age_width,marriages\n2020,TW,1,0,5,3\n", "marriages"),
        ("year,county,sex,age_code,N\n109,0101,1,07,3\n", "no column cause"),
        ("year,county,item,sex,age_code,N\n" + "109,0101,2,1,07,3\n" * 4, "no column cause"),
        ("統計年,區域別,年底人口數,土地面積\n102,新北市板橋區,556920,23.1\n", "土地面積"),
        ("name,schema,description\na.csv,schema97.csv,a\n", "list of its files"),
        (
            to_xlsx(a=[["消費者物價指數年增率"], ["統計期", "總指數"], ["98年", 1]]),
            "rates of change",
        ),
        ("year,area_code,population\n2020,TW,23561236\n", "no sex and no age"),
        ("country,year,expected_deaths\nPeru,2020,160000\n", "country, year, expected_deaths"),
        ("頁,表名\n1,就業者按年齡分\n", "the columns 頁, 表名"),
        ("項目別,總計,age_15-64\n2009,58,65\n", "參與率"),
        (as_text([["原住民人口數"], *RECORDS["villages"]]), "titled 原住民人口數"),
    ],
    ids=lambda each: each[:30] if isinstance(each, str) else "",
)
def test_tables_that_are_only_like_ours(data, words):
    assert words in said(data)


@pytest.mark.parametrize(
    ("data", "name", "kind"),
    [
        (PAGE, "a.xls", "error reply (a web page)"),
        (b'{"RetCode":"0400","RetMessage":"x"}', "a.csv", "error reply (JSON)"),
        (b'[{"year": 2009, "deaths": 3}]', "a.json", "JSON"),
        (b"<?xml version='1.0'?><rows/>", "a.xml", "XML"),
        (b"%PDF-1.4\n" + deaths_csv().encode(), "dead98.pdf", "a PDF document"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "a.xlsx", "an image"),
        (as_zip({"[Content_Types].xml": "<a/>"}), "m0s2-09801.docx", "a word processor's"),
        (f"An example:\n\n```\n{deaths_csv()}```\nMore.\n".encode(), "README.md", "text document"),
        (bytes(range(256)), "a.bin", "binary data"),
        (b"name,score\nx,1\n", "dead2020.csv", "a table"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_other_kinds_of_file(data, name, kind):
    assert kind in said(data, name)


def test_an_error_page_under_an_agencys_name_is_a_failed_download():
    with pytest.raises(ReadError, match=r"named like .* error reply"):
        read_file(PAGE, "m0s7-11312.ods")


def test_a_sheet_beside_ours_is_named_too():
    reading = read_file(to_xlsx(a=RECORDS["deaths"], b=[["ward", "beds"], ["x", 3]]))
    ((rule, text),) = reading.notes
    assert rule == "unknown_sheet" and "the columns ward, beds" in text


@pytest.mark.parametrize(
    "rows",
    [
        [["姓名", "年齡"], [NAME, 37]],
        [[NAME, "男", 37], ["李小華", "女", 41]],
        [[NAME, "男", "不詳"], ["李小華", "女", 41]],
        [["Kolas", "男", "不詳"], ["Yumin", "男", 41]],
        [["項目", NAME, "李小華"], ["年齡", 37, 41]],
        [[f"{NAME}的病歷"], ["日期", "體重"], [1130105, 61]],
        [["a@b.tw", "x"], ["c@d.tw", 3]],
        [[f"{NAME}住在臺北市"]],
    ],
)
def test_no_person_is_quoted(rows):
    for data in (as_text(rows), as_xlsx(rows)):
        assert not any(word in said(data) for word in (NAME, "Kolas", "a@b"))


@pytest.mark.parametrize("before", [["統計年度", "區域別"], ["統計年月", "區域別", "村里"]])
def test_single_ages_that_do_not_say_what_they_count(before):
    def table(count):
        counts = [count(age) for age in range(100) for _ in "男女"]
        row = [113, "臺北市大安區", "甲里"][: len(before)]
        return as_text([[*before, *SINGLE_AGES], [*row, *counts]])

    assert "open deaths by single age" in said(table(lambda age: age * age))
    assert "the columns 統計年" in said(table(lambda age: 100 - age))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("rebuilt/moi_146625_113.csv", "deaths by single age"),
        ("rebuilt/manifest.csv", "list of its files"),
        ("portal-error-reply.csv", "error reply"),
    ],
)
def test_real_files(name, words):
    assert words in said(shared(f"more/{name}").read_bytes(), name)


def test_a_runs_summary_says_what_was_left_out(monkeypatch):
    lines = []
    monkeypatch.setattr(console, "say", lines.append)
    checks = [read_member(Member("c.xls", PAGE, False), None, Settings())]
    assert not checks[0].stops
    _say_warnings([{"rule": c.rule, "message": c.message} for c in checks], set())
    assert "c.xls: no known layout, so it is left out; it seems to be a server's" in lines[0]
