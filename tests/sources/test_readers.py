import io
import zipfile

import polars as pl
import pytest

from tests.support import deaths_csv, deliver, to_xlsx
from twmort.errors import ReadError
from twmort.sources import read_file
from twmort.sources.formats.archives import unpack

MOHW = "year,county,cause,sex,age_code,N\r\n"
COUNTY_HEADER = [["各縣市人口數按性別及五歲年齡組分"], ["中 華 民 國 ９８ 年 底"]]


def rows_of(data, *columns, name=""):
    rows, *_ = read_file(data if isinstance(data, bytes) else data.encode(), name).rows.values()
    return rows.select(columns).rows()


def block(label, male, female):
    both = [a + b for a, b in zip(male, female, strict=True)]
    return [
        [*[""] * len(label), "計", *both],
        [*label, "男", *male],
        [*[""] * len(label), "女", *female],
    ]


def zipped(**members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def test_cause_codes_follow_the_year():
    text = MOHW + "96,0201,32,1,01,2\r\n97,0101,38,2,26,1\r\n109,0101,38,1,99,3\r\n"
    assert rows_of(text, "year", "sex", "age", "age_width", "cause", "deaths", "line") == [
        (2007, "male", 0, 1, "accidents", 2, 2),
        (2008, "female", 100, None, "accidents", 1, 3),
        (2020, "male", None, None, "covid19", 3, 4),
    ]


def test_lost_leading_zeros_change_nothing():
    columns = ("area_code", "cause", "age")
    assert rows_of(MOHW + "98,101,6,1,7,1\r\n", *columns) == [("63000010", "cancer", 5)]


@pytest.mark.parametrize(
    ("text", "line", "reason"),
    [
        (MOHW + "98,0101,06,1,07,1\r\n98,0101,0", 3, "3 of 6 fields"),
        (MOHW + "98,0101,06,1,07,1\r\n9", 3, "1 of 6 fields"),
        (MOHW + "98,0101,06,1,07,1,234\r\n", 2, "more fields"),
        (MOHW + "98,0101,06,1,27,1\r\n", 2, "age_code '27' is not in the code book"),
        (MOHW + "\r\n98,0101,06,1,07,many\r\n", 3, "'many' is not a number"),
        (MOHW + "98,0101,06,1,07,inf\r\n", 2, "'inf' is not a number"),
        (MOHW, 1, "no data"),
        ((MOHW + "98,0101,06,1,07,1.200\r\n").replace(",", ";"), 2, "a fraction or thousands"),
        ("Year,Area Code,Sex,Age,Age Width,Deaths\n2010,TW,male,,5,1\n", 2, "age is blank but"),
        ("year,county,cause,sex,N\n98,0101,06,1,1\n", 1, "no column age_code"),
        ("year,area_code,sex,age,deaths\n2010,TW,male,0,1\n", 1, "no column age_width"),
        (
            "year,area_code,sex,age,age_width,deaths,population\n2010,TW,male,0,,1,2\n",
            1,
            "does not belong",
        ),
    ],
)
def test_a_refusal_has_the_line_and_the_cause(text, line, reason):
    with pytest.raises(ReadError, match=reason) as error:
        read_file(text.encode())
    assert error.value.line == line


def test_an_unknown_layout_is_none_unless_its_name_promises_one():
    assert read_file(b"a,b\n1,2\n", "notes.csv") is None
    assert read_file(bytes(range(256)), "logo.png") is None
    with pytest.raises(ReadError, match="named like"):
        read_file(b"", "mohw/dead98.txt")


def test_county_blocks_skip_subtotals_and_merge_old_counties(cli, tmp_path):
    sheet = [
        *COUNTY_HEADER,
        ["區 域 別", "性別", "總　計", 0, "", "1～2", "", "3+", "100+"],
        ["", "", "", "", "小 計", 1, 2],
        *block(["總　　計"], [33, 3, 15, 6, 9, 15, 0], [12, 3, 6, 3, 3, 3, 0]),
        *block(["臺 灣 省"], [33, 3, 15, 6, 9, 15, 0], [12, 3, 6, 3, 3, 3, 0]),
        *block(["台 中 縣"], [11, 1, 5, 2, 3, 5, 0], [4, 1, 2, 1, 1, 1, 0]),
        *block(["臺中\u5dff"], [22, 2, 10, 4, 6, 10, 0], [8, 2, 4, 2, 2, 2, 0]),
        ["說明：註記"],
    ]
    status, out, _ = cli("read", deliver(tmp_path, any_dat=to_xlsx(s=sheet)) / "any.dat")
    assert status == 0
    assert out.splitlines()[0] == "year,area_code,sex,age,age_width,population"
    assert out.splitlines()[-4:] == [
        f"2009,66000,male,{end}" for end in ("0,1,3", "1,1,6", "2,1,9", "3,,15")
    ]


def test_early_years_keep_their_own_groups():
    sheet = [
        ["年底人口數按性別及單一年齡分"],
        ["年　別", "", "性別", "總計", 0, 1, 2, 3, "4+"],
        ["", "", "計", 14, 6, "", 8],
        ["民國70年", 1981, "男", 7, 3, "", 4],
        ["", "", "女", 7, 3, "", 4],
    ]
    assert rows_of(to_xlsx(s=sheet), "age", "age_width", "population")[:2] == [
        (0, 2, 3),
        (2, None, 4),
    ]


def test_a_block_without_a_sex_is_refused_with_its_sheet():
    sheet = [
        *COUNTY_HEADER,
        ["區域別", "性別", "總計", "0+"],
        ["", "計", 1, 1],
        ["總計", "男", 1, 1],
    ]
    with pytest.raises(ReadError, match="sheet s, line 4: the three rows"):
        read_file(to_xlsx(s=sheet))


def test_a_sheet_name_that_contradicts_the_title_is_refused():
    sheet = [*COUNTY_HEADER, ["區域別", "性別", "總計", "0+"], *block(["總計"], [1, 1], [1, 1])]
    with pytest.raises(ReadError, match="contradicts"):
        read_file(to_xlsx(**{"99": sheet}))


def test_monthly_events_skip_districts_and_read_a_dash_as_zero():
    sheet = [
        ["人口總增加、自然增加、出生、死亡、結婚、離婚數及其比率統計表"],
        ["中華民國97年1月份"],
        ["區 域 別", "出生數", "死亡數"],
        ["總 計", 5, 7],
        ["臺 北 \u5dff", 5, 4],
        ["松山區", 5, 4],
        ["連江縣", "  －", 3],
    ]
    assert rows_of(to_xlsx(s=sheet), "month", "area_code", "births") == [
        (1, "63000", 5),
        (1, "09007", 0),
    ]


def test_births_marked_missing_are_not_zero():
    sheet = [["出生數按性別及粗出生率"], ["按登記日期統計"], ["年別"], ["", "", "計", "男", "女"]]
    sheet.append(["民國47年", 1958, 413679, "…", "…"])
    assert rows_of(to_xlsx(s=sheet), "sex", "births", "basis") == [("both", 413679, "registration")]


VILLAGES = "\ufeff統計年月,區域別,村里,人口數,0歲-男,0歲-女,1歲以上-男,1歲以上-女,\n10306,高雄市三民一,甲里,10,1,2,3,4,\n"


def test_villages_add_up_to_todays_township():
    rows = rows_of(
        VILLAGES + "10306,高雄市三民二,乙里,4,1,1,1,1,\n", "month", "area_code", "population"
    )
    assert rows == [(6, "64000050", count) for count in (2, 3, 4, 5)]


@pytest.mark.parametrize(
    ("line", "reason"),
    [("三民一,甲里,10,1,2,3,4", "listed twice"), ("三民二,乙里,2,-1,1,1,1", "negative")],
)
def test_faults_that_a_sum_of_villages_would_hide(line, reason):
    with pytest.raises(ReadError, match=f"line 3: .*{reason}"):
        read_file(f"{VILLAGES}10306,高雄市{line},\n".encode())


def test_the_demos_files_read_back_as_the_truth(demo_inbox):
    folder, country = demo_inbox
    for name, truth in (
        ("mohw/dead99.txt", country.causes),
        ("moi/縣市死亡人口按五齡組.xlsx", country.deaths),
    ):
        rows, *_ = read_file((folder / name).read_bytes()).rows.values()
        assert rows.filter(year=2010, sex="female")["deaths"].sum() == truth[2010][:, 1].sum()


def test_what_read_prints_reads_back_the_same(cli, demo_inbox, tmp_path):
    names = ("dead99.txt", "born.xlsx", "m0s2-09901.xlsx", "m0s9-09901.xlsx", "villages-10014.csv")
    for name in names:
        _, first, _ = cli("read", next(demo_inbox[0].rglob(name)))
        assert pl.read_csv(first.encode()).height >= 9
        assert cli("read", deliver(tmp_path, again_csv=first) / "again.csv")[:2] == (0, first)


def test_archives_nest_and_lose_their_litter():
    data = zipped(
        **{
            "a/inner.zip": zipped(**{"x.csv": "1"}),
            "__MACOSX/x": "",
            "~$b.xlsx": "",
            "b.xlsx": to_xlsx(s=[]),
        }
    )
    assert [name for name, _ in unpack("all.zip", data)] == [
        "all.zip/a/inner.zip/x.csv",
        "all.zip/b.xlsx",
    ]


def test_big5_member_names():
    data = zipped(abcd="1").replace(b"abcd", "欄位".encode("cp950"))
    assert [name for name, _ in unpack("a.zip", data)] == ["a.zip/欄位"]


def test_a_cut_archive_is_refused():
    with pytest.raises(ReadError, match="cut short"):
        list(unpack("a.zip", zipped(a=deaths_csv())[:-30]))
