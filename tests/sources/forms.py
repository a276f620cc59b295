"""One small table of each layout family, and the ways in which people save a table."""

import csv
import io
import zipfile
from xml.sax.saxutils import escape

import xlwt

from tests.support import to_xlsx
from twmort.sources import read_file

AGES = [("0", 0, 1), ("1-4", 1, 4), ("5-9", 5, 5), ("10+", 10, "")]
SEXES = ("male", "female")


def _by_age(*columns, before=(2009, "09020"), after=()):
    rows = [
        [*before, sex, age, width, *after, 1200 + 7 * age + len(sex)]
        for sex in SEXES
        for _, age, width in AGES
    ]
    return [["year", "area_code", "sex", "age", "age_width", *columns], *rows]


def _block(label, male, female):
    male, female = [sum(male), *male], [sum(female), *female]
    blank = [""] * len(label)
    both = [a + b for a, b in zip(male, female, strict=True)]
    return [[*blank, "計", *both], [*label, "男", *male], [*blank, "女", *female]]


def segis(places, period="113Y12M", people=lambda place, sex, age: 1000 + 100 * sex + age):
    """SEGIS's two header lines and rows, for townships' four cells or villages' six."""
    english = ["COUNTY_ID", "COUNTY", "TOWN_ID", "TOWN", "V_ID", "VILLAGE"][: len(places[0])]
    chinese = [a + b for a in ("縣市", "鄉鎮市區", "村里") for b in ("代碼", "名稱")][
        : len(english)
    ]
    rows = [list(place) for place in places]
    for age in range(0, 105, 5):
        start, words = (f"A{age}A{age + 4}", f"{age}-{age + 4}歲")
        if age == 100:
            start, words = "A100UP_5", "100歲以上"
        english += [f"{start}{sex}_CNT" for sex in ("", "_M", "_F")]
        chinese += [f"{words}{sex}人口數" for sex in ("", "男性", "女性")]
        for place, row in zip(places, rows, strict=True):
            male, female = people(place, 0, age), people(place, 1, age)
            row += [male + female, male, female]
    return [[*english, "INFO_TIME"], [*chinese, "資料時間"], *([*row, period] for row in rows)]


_SEGIS = segis(
    [
        ("09020", "金門縣", "09020010", "金城鎮", "09020010-001", "東門里"),
        ("63000", "臺北市", "63000030", "大安區", "63000030-001", "德安里"),
    ]
)
_LABELS = ["0", "1～4", "5～9", "10+"]
# Tables with one header row and one record per line.
RECORDS = {
    "causes": [
        ["year", "county", "cause", "sex", "age_code", "N"],
        [98, "0101", "06", 1, "01", 2],
        [98, "0101", "41", 2, "07", 1234],
        [98, "3101", "38", 1, "26", 12],
    ],
    "sites": [
        ["year", "county", "cause", "sex", "age_code", "N"],
        [108, "0101", "13", 1, "20", 1234],
        [108, "0101", "13", 2, "20", 300],
        [108, "0101", "19", 2, "07", 60],
        [108, "3101", "23", 1, "26", 40],
    ],
    "icd_wide": [
        ["year", "sex", "ICD", "sum_age_groups", "age_0_27days", "age_28_364days", "age_1+years"],
        *([1999, 1, code, 1203, 1, 2, 1200] for code in ("038.9", "162.9", "410.9", "E812")),
    ],
    "icd_counts": _by_age("icd", "deaths", after=["C34.9"]),
    "certificates": [
        ["year", "area_code", "sex", "age", "icd", "deaths"],
        *([2009, "09020", "male", 77, code, 1] for code in ("C349", "C349", "I219", "V234")),
    ],
    "tidy_sites": _by_age("site", "deaths", after=["肺癌"]),
    "villages": [
        ["統計年月", "區域別", "村里", "人口數", "0歲-男", "0歲-女", "1歲以上-男", "1歲以上-女"],
        [10306, "臺北市大安區", "甲里", 2503, 1, 2, 1200, 1300],
        [10306, "臺北市大安區", "乙里", 10, 1, 2, 3, 4],
        [10306, "桃園縣楊梅市", "丙里", 26, 5, 6, 7, 8],
    ],
    "segis": [_SEGIS[0], *_SEGIS[2:]],
    "deaths": _by_age("deaths"),
    "population": _by_age("population"),
    "tidy_causes": _by_age("cause", "deaths", after=["cancer"]),
    "infants": [
        ["year", "area_code", "sex", "age_days", "width_days", "deaths"],
        *([2009, "TW", sex, *cell] for sex in SEXES for cell in ((0, 28, 310), (28, "", 140))),
    ],
    "monthly": [
        ["year", "month", "area_code", "births", "deaths"],
        [2009, 1, "63000", 1500, 1300],
        [2009, 2, "63000", 1400, 1250],
    ],
    "official": [
        ["measure", "year", "area_code", "sex", "value"],
        ["life_expectancy", 2009, "TW", "male", 76.03],
        ["life_expectancy", 2009, "TW", "female", 82.34],
    ],
    "earnings": [
        ["year", "age", "age_width", "annual_earnings"],
        [2009, 15, 10, 1500],
        [2009, 25, "", 1800],
    ],
    "unemployment": [
        ["項目別_Iterm", "總計_Total", "男_Male", "age_15-64", "age_65_over"],
        [2009, 5.85, 6.53, 5.9, 0.13],
        [2010, 5.21, 5.8, 5.3, 0.19],
    ],
    "stmf": [
        ["PopCode", "Year", "Week", "Sex", "Age", "AgeInterval", "Deaths"],
        *(["TWN", 2009, 1, s, *cell] for s in "mf" for cell in ((0, 65, 400), (65, "+", 1100))),
    ],
    "open_meteo": [
        [
            "location_id",
            "time",
            *(f"temperature_2m_{each} (°C)" for each in ("mean", "max", "min")),
        ],
        [0, "2012-01-01", 14.2, 15.3, 12.8],
        [1, "2012-01-01", 19.5, 23.1, "NaN"],
    ],
    "codis": [
        ["ObsTime", "Temperature", "T Max", "T Max Time", "T Min"],
        ["01", 19.8, 23.9, "2016-01-01 13:41", 15.8],
        ["02", 21.5, 23.3, "2016-01-02 13:01", "..."],
    ],
    "tipd": [
        [
            "period_start",
            "period_end",
            "population_group",
            "sex",
            "age",
            "age_width",
            "population",
            "leavers",
        ],
        *(["2013-12-31", "2014-12-31", "indigenous", sex, 0, "", 2500, 20] for sex in SEXES),
    ],
}
# Tables laid out for print, and the Human Mortality Database's.
PRINTED = {
    "counties": [
        ["各縣市人口數按性別及五歲年齡組分"],
        ["中華民國98年底"],
        ["區域別", "性別", "總計", *_LABELS],
        *_block(["總計"], [11, 1200, 30, 44], [12, 1100, 33, 45]),
        *_block(["臺北縣"], [10, 1000, 20, 40], [10, 1000, 30, 40]),
        *_block(["臺北市"], [1, 200, 10, 4], [2, 100, 3, 5]),
    ],
    "national": [
        ["死亡數按性別及5歲年齡組分"],
        ["年別", "", "性別", "總計", *_LABELS],
        *_block(["民國98年", 2009], [11, 1200, 30, 44], [12, 1100, 33, 45]),
    ],
    "births": [
        ["出生數按性別及粗出生率"],
        ["按發生日期統計"],
        ["年別", "", "出生數", "", "", "粗出生率"],
        ["", "", "計", "男", "女"],
        ["民國98年", 2009, 2100, 1100, 1000, 8.3],
    ],
    "events": [
        ["人口增加、自然增加、出生、死亡、結婚、離婚數及其比率統計表"],
        ["中華民國98年1月份"],
        ["區域別", "月增加率", "出生數", "死亡數"],
        ["總計", 0.2, 1505, 1307],
        ["臺北市", 0.2, 1500, 1304],
        ["連江縣", 0.1, 5, 3],
    ],
    "older": [
        ["各縣市人口年齡結構重要指標"],
        ["中華民國98年1月底"],
        ["區域別", "總人口數", "65歲\n以上", ""],
        ["", "", "實數", "％"],
        ["總計", 9000, 1200, 13.3],
        ["臺北市", 9000, 1200, 13.3],
    ],
    "life_table": [
        ["表1 全國簡易生命表"],
        ["民國98年"],
        ["男性"],
        ["年齡", "死亡機率", "生存數", "死亡數", "定常人口", "", "平均餘命"],
        [0, 0.25, 100000, 25000, 87500, 300000, 3.0],
        [1, 0.2, 75000, 15000, 67500, 212500, 2.83],
        [2, 0.5, 60000, 30000, 45000, 145000, 2.42],
        ["3+", 1, 30000, 30000, 100000, 100000, 3.33],
    ],
    "leading_causes": [
        ["表5 男性主要死亡原因－與上年比較"],
        ["ICD-10", "死亡原因", "民國99年", "", "民國98年", ""],
        ["", "", "死亡人數", "死亡率", "死亡人數", "死亡率"],
        ["A00-Y98", "所有死亡原因", 1500, 750.5, 1400, 700.5],
        ["C00-C97", "惡性腫瘤", 500, 250.2, 450, 225.2],
        ["附註: 99年年中人口數計 400,000人,男性 199,867,女性 200,133人"],
    ],
    "infant_series": [
        ["表10 歷年嬰兒死亡概況"],
        ["年別", "計(人)", "男(人)", "女(人)", "死亡率(每千活產)"],
        ["民國98年", 1100, 600, 500, 4.1],
        ["民國99年", 700, 400, 300, 4.2],
    ],
    "yearly_totals": [
        ["死亡數按性別及粗死亡率"],
        ["按發生日期統計"],
        ["年別", "", "死亡數", "", "", "粗死亡率"],
        ["", "", "計", "男", "女"],
        ["民國98年", 2009, 1900, 1100, 800, 6.22],
    ],
    "prices": [
        ["消費者物價基本分類指數"],
        ["統計期", "總指數", "一.食物類"],
        ["98年", 88.8, 76.5],
        ["99年", 89.7, 77.1],
    ],
    "hmd": [
        ["Taiwan, Life expectancy at birth (period, 1x1)", "Last modified: 01 Jan 2020"],
        [],
        ["Year", "Female", "Male", "Total"],
        [2008, 81.5, 75.4, 78.3],
        [2009, 82.0, 75.9, 78.8],
    ],
}
TABLES = RECORDS | PRINTED


def as_text(rows, encoding="utf-8", delimiter=",", end="\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=end, quoting=quoting).writerows(rows)
    # Big5 has no 巿, and writes the full-width tilde as another character.
    return (
        text.getvalue()
        .replace("\u5dff", "市" if encoding == "cp950" else "\u5dff")
        .encode(encoding)
    )


def as_xlsx(rows, name="Sheet1"):
    return to_xlsx(**{name: rows})


def as_xls(rows, name="Sheet1"):
    workbook, data = xlwt.Workbook(), io.BytesIO()
    sheet = workbook.add_sheet(name)
    for index, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(index, column, cell)
    workbook.save(data)
    return data.getvalue()


def ods_cell(cell, repeated=1):
    start = f'<table:table-cell table:number-columns-repeated="{repeated}" office:value-type='
    if isinstance(cell, str):
        return f'{start}"string"><text:p>{escape(cell)}</text:p></table:table-cell>'
    return f'{start}"float" office:value="{cell}"/>'


def ods_of(rows_xml, name="Sheet1"):
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"'
        for each in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="{name}">{rows_xml}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": content,
    }
    return as_zip(parts, zipfile.ZIP_STORED)


def as_ods(rows, name="Sheet1"):
    cells = ("".join(map(ods_cell, row or [""])) for row in rows)
    return ods_of("".join(f"<table:table-row>{row}</table:table-row>" for row in cells), name)


def as_zip(members, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return data.getvalue()


def with_part(workbook, part, change):
    """The workbook with the text of one of its parts changed."""
    archive = zipfile.ZipFile(io.BytesIO(workbook))
    parts = {name: archive.read(name) for name in archive.namelist()}
    return as_zip(parts | {part: change(parts[part].decode())})


def each_cell(change):
    return lambda rows: [[change(cell) for cell in row] for row in rows]


def meaning(data, name="any.dat"):
    """What a file says, without where it says it."""
    reading = read_file(data, name)
    assert reading is not None, "the file was passed over as unknown"
    return {
        dataset: rows.drop("sheet", "line", "part").rows() for dataset, rows in reading.rows.items()
    }


def _grouped(cell):
    return f"{cell:,}" if isinstance(cell, int) and 1000 <= cell < 2000 else cell


_WIDE = str.maketrans("0123456789", "０１２３４５６７８９")
ENCODINGS = ["utf-8", "utf-8-sig", "cp950", "utf-16", "utf-16-le", "utf-16-be"]
WORKBOOKS = {"xlsx": as_xlsx, "xls": as_xls, "ods": as_ods}
# Changes to a table's cells and rows that leave its meaning, in an order in which they combine.
CHANGES = {
    "leading zeros lost": each_cell(lambda c: int(c) if str(c).isdigit() else c),
    "thousands": each_cell(_grouped),
    "point zero": each_cell(lambda c: f"{c}.0" if isinstance(c, int) and c < 1000 else c),
    "full-width digits": each_cell(lambda c: str(c).translate(_WIDE) if isinstance(c, int) else c),
    "variant characters": each_cell(
        lambda c: c.replace("臺", "台").replace("北市", "北\u5dff") if isinstance(c, str) else c
    ),
    "padding": each_cell(lambda c: f" {c}\u3000" if isinstance(c, str) and c else c),
    "trailing delimiter": lambda rows: [[*row, ""] for row in rows],
    "empty first column": lambda rows: [["", *row] for row in rows],
    "empty rows": lambda rows: [each for row in rows for each in (row, [], [""] * len(row))],
    "title": lambda rows: [["Extract, as of 2024-01-05"], ["下載日期：民國113年1月5日"], [], *rows],
    "notes": lambda rows: [
        *rows,
        [],
        ["說明：1.暫定數", "編製單位"],
        ["Checked twice", " by hand"],
    ],
}
RECORD_CHANGES = {
    "columns reordered": lambda rows: [row[::-1] for row in rows],
    "columns added": lambda rows: [
        [i or "no", *row, 'seen; "twice",\nso far' if i else "remark"] for i, row in enumerate(rows)
    ],
    "upper-case header": lambda rows: [[n.upper() for n in rows[0]], *rows[1:]],
    "header repeated": lambda rows: [*rows[:2], rows[0], *rows[2:]],
}
