import pytest

from tests.fetch.site import PAGE, TOWNSHIPS, village_pages
from tests.support import run, select
from twmort.sources import read_file

NO_DATA = {"responseCode": "OD-0102-S", "responseMessage": "查無資料"}
DECEMBER = "fetched/villages/villages-11212.csv"


def test_two_year_ends_give_townships_their_exposure(site):
    site.villages("11112", village_pages("11112", people=10))
    site.villages("11212", village_pages("11212", people=13, chinese=True))
    assert len(site.fetch("villages", first="2022").new) == 2
    run(site.home.root)
    exposure = select(
        site.home.root,
        """select area_code, sex, count(*), min(exposure), max(exposure) from core.exposure
        where year = 2023 and length(area_code) = 8 group by all order by all""",
    )
    assert exposure.rows() == [
        (code, sex, 101, people, people)
        for code in TOWNSHIPS
        for sex, people in (("female", 11 + 14), ("male", 10 + 13))
    ]


def test_language_and_order_are_not_changes(site):
    site.villages("11212", village_pages("11212"))
    assert site.fetch("villages", first="2023").new == [DECEMBER]
    site.villages("11212", village_pages("11212", chinese=True)[::-1])
    assert site.fetch("villages", first="2023").unchanged == [DECEMBER]


def test_no_data_is_not_a_failure(site):
    site.villages("11212", [NO_DATA])
    report = site.fetch("villages", first="2023")
    assert (report.failed, report.unpublished, site.inbox()) == ([], [DECEMBER], {})


def changed(page, **cells):
    first, *rest = page["responseData"]
    return {**page, "responseData": [{**first, **cells}, *rest]}


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda a, b, c: [a, a, c], "page 2 repeats"),
        (lambda a, b, c: [a, b], "HTTP 404"),
        (lambda a, b, c: [a, NO_DATA], "page 2 of 3 has no data"),
        (lambda a, b, c: [a, b, PAGE], "web page"),
        (lambda a, b, c: [a, b'{"responseCode": "OD-'], "cut short"),
        (lambda a, b, c: [{"responseCode": "OD-9999-E"}], "response code"),
        (lambda a, b, c: [a, {**b, "totalDataSize": "9"}], "totals changed"),
        (lambda a, b, c: [{**a, "totalPage": None}], "totalPage"),
        (lambda a, b, c: [{**a, "totalPage": "5000"}], "at most"),
        (lambda a, b, c: [a, b, {**c, "responseData": []}], "no list"),
        (lambda a, b, c: [a, b, {**c, "responseData": c["responseData"][1:]}], "7 villages"),
        (lambda a, b, c: [a, changed(b, people_age_040_f=None), c], "no 40歲-女"),
        (lambda a, b, c: [a, changed(b, people_age_040_f="x"), c], "not a number"),
        (lambda a, b, c: [a, changed(b, statistic_yyymm="11211"), c], "for 2023-11"),
    ],
)
def test_pages_that_do_not_make_a_whole_month_leave_no_file(site, spoil, reason):
    site.villages("11212", spoil(*village_pages("11212")))
    (message,) = site.fetch("villages", first="2023").failed
    assert reason in message
    assert site.inbox() == {}


@pytest.mark.parametrize("column", ["區域別代碼", "district_code"])
@pytest.mark.parametrize(
    ("lines", "area"),
    [
        (["09007010001,連江縣?竿鄉,?村", "9007010002,連江縣?竿鄉,?村"], "09007010"),
        (["09007010001,連江縣北竿鄉,甲村", "09007010,連江縣北竿鄉,乙村"], "09007010"),
        ([",連江縣北竿鄉,甲村", "99999999001,連江縣北竿鄉,乙村"], "09007020"),
    ],
)
def test_the_reader_prefers_a_known_code_to_a_name(column, lines, area):
    text = f"統計年月,{column},區域別,村里名稱,人口數,0歲-男,0歲-女\n"
    text += "".join(f"11212,{line},3,1,2\n" for line in lines)
    rows = read_file(text.encode()).rows["population"]
    assert rows["area_code", "population"].rows() == [(area, 2), (area, 4)]
