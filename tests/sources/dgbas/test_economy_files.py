"""Earnings, prices and employment: reading, suites and precedence."""

import polars as pl
import pytest

from tests.support import deliver, to_csv, to_xlsx
from twmort.datasets import economy
from twmort.datasets.dataset import Dataset
from twmort.errors import ReadError
from twmort.settings import Settings
from twmort.sources import read_file
from twmort.suites import load_suite
from twmort.validation.sources import check_sources
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.ledger import Entry

DATASETS = [each for each in vars(economy).values() if isinstance(each, Dataset)]
CPI = [["消費者物價基本分類指數"], ["統計期", "總指數", "一.食物類"]]
EMPLOYED = [
    ["就業者按年齡分"],
    ["", "", "單位：千人"],
    ["年  月  別", "總計", "１５  ～  ", "６５歲"],
    ["", "", "６４  歲", "以上"],
]
RATES = "項目別_Iterm,總計_Total,男_Male,age_15-64,age_65_over"


def prices(*rows):
    return to_csv("year,price_index", rows)


def by_age(column, *rows):
    return to_csv(f"year,age,age_width,{column}", rows)


def reading(content, name=""):
    return read_file(content if isinstance(content, bytes) else content.encode(), name)


def rows(content, name=""):
    ((dataset, frame),) = reading(content, name).rows.items()
    return frame.select(next(d for d in DATASETS if d.name == dataset).columns).rows()


def checked(*deliveries):
    listed = [(number, each) for number, files in enumerate(deliveries, 1) for each in files]
    files = [Entry(n, f"file{i}", f"file{i}", 0, "", "") for i, (n, _) in enumerate(listed)]
    checks, staging = check_sources(Sources(files, [reading(c) for _, c in listed]), Settings())
    return [check for check in checks if not check.passed], staging


def test_a_year_of_prices_is_read_without_its_months_or_an_unfinished_year():
    body = [["98年", 89.07, 1], ["98年1月", 88, 1], ["99年", 90, 1], ["99年1月", 90, 1]]
    assert rows(to_xlsx(a=[*CPI, *body, [], ["註解："]])) == [(2009, 89.07)]
    assert reading(to_xlsx(a=[["躉售物價指數"], ["統計期", "總指數"], ["98年", 80]])) is None


def test_the_employed_are_persons():
    body = [
        ["１０ 1年  平均　", 301, 200, 100],
        ["１０２年  平均", 9, 5, 4],
        ["１０２年 １ 月", 9, 5, 4],
    ]
    assert rows(to_xlsx(a=EMPLOYED + body)) == [(2012, 15, 50, 200_000), (2012, 65, None, 100_000)]
    assert reading(to_xlsx(a=[["女性就業者按年齡分"], *EMPLOYED[1:], *body])) is None


def test_unemployment_is_told_from_participation():
    unemployed = to_csv(RATES, [(2009, 5, 6, 5.5, "-"), ("2009M01", 1, 1, 1, 1), (2010, *[""] * 4)])
    assert rows(unemployed) == [(2009, 15, 50, 0.945)]
    assert rows(unemployed.replace("_", " ")) == rows(unemployed)
    seeking = to_csv(RATES, [(2009, 58, 66, 65, 8)])
    assert "participation_rates" in reading(seeking, "勞動力參與率.csv").rows
    assert rows(seeking, "勞動力參與率.csv") == [(2009, 15, 50, 0.65), (2009, 65, None, 0.08)]


@pytest.mark.parametrize(
    ("content", "line", "reason"),
    [
        (to_csv(RATES, [(2008, 4, 4, 4, 1), (2009, 58, 66, 65, 8)]), 3, "no unemployment rate"),
        (to_csv(RATES, [("2009M01", 5, 5, 5, 5)]), 1, "no row is a whole year"),
        (to_xlsx(a=[*CPI, ["soon", 1, 1]]), 3, "not a year"),
        (to_xlsx(a=[EMPLOYED[0], *EMPLOYED[2:], ["98年平均", 3, 2, 1]]), 2, "千人"),
        ("age,age_width,annual_earnings\n15,5,1\n", 1, "no column year"),
        ("year,age,employed\n2009,15,1\n", 1, "no column age_width"),
        ("year,sex,annual_earnings\n2009,male,500000\n", 2, "both sexes"),
        ("year,area_code,cpi\n2009,TW,90\n2009,63000,90\n", 3, "for the nation"),
        (by_age("employed", (2009, "", "", 5)), 2, "only earnings"),
        (by_age("annual_earnings", (2009, "", 5, 5)), 2, "age is blank"),
        (by_age("annual_earnings", (2009, 15, 0, 5)), 2, "age_width is 0"),
        (prices((2009, "high")), 2, "not a number"),
    ],
    ids=lambda each: each if isinstance(each, str) and "\n" not in each else "",
)
def test_a_file_that_cannot_be_read_is_refused_at_its_line(content, line, reason):
    with pytest.raises(ReadError, match=reason) as error:
        reading(content)
    assert error.value.line == line


def test_what_read_prints_can_be_delivered_again(demo_inbox, tmp_path, cli):
    for path in (demo_inbox[0] / "economy").iterdir():
        status, printed, _ = cli("read", path)
        assert status == 0
        assert sorted(rows(printed), key=str) == sorted(rows(path.read_bytes()), key=str)
        assert cli("read", deliver(tmp_path, again_csv=printed) / "again.csv")[1] == printed


CASES = {
    "missing_count": [[prices((2009, ""))]],
    "duplicate_key": [[by_age("annual_earnings", (2009, "", "", 5e5), (2009, "", "", 6e5))]],
    "copies_disagree": [[prices((2009, 90)), prices((2009, 91))]],
    "figures_differ": [[to_xlsx(a=[*CPI, ["98年", 89, 1]]), prices((2009, 91))]],
    "ages_do_not_follow": [[by_age("employment_rate", (2009, 15, 10, 0.9), (2009, 20, 5, 0.9))]],
    "impossible_count": [
        [
            by_age("participation_rate", (2009, 15, "", 58)),
            by_age("employment_rate", (2009, 15, "", 0.05)),
            by_age("employed", (2009, 15, "", -1)),
            by_age("annual_earnings", (2009, 15, "", 0)),
            prices((2009, 0)),
        ]
    ],
    "series_jumps": [["year,annual_earnings\n2008,500000\n"], ["year,annual_earnings\n2009,2e5\n"]],
    "earnings_look_monthly": [["year,annual_earnings\n2009,42000\n"]],
    "price_bases_differ": [[prices((2008, 90), (2009, 89))], [prices((2009, 93), (2010, 94))]],
    "employed_look_like_thousands": [[by_age("employed", (2009, 15, "", 10_279))]],
    "total_mismatch": [[to_xlsx(a=[*EMPLOYED, ["98年平均", 310, 200, 100]])]],
}


def test_every_rule_has_a_case():
    assert set(CASES) == {rule.rule for d in DATASETS for rule in load_suite(d.name).checks}


@pytest.mark.parametrize("rule", CASES)
def test_the_rule_can_fail(rule):
    found = [check for check in checked(*CASES[rule])[0] if check.rule == rule]
    assert len(found) == {"impossible_count": 5, "copies_disagree": 2}.get(rule, 1)
    assert all(check.message.startswith("file") for check in found)


def test_a_later_file_replaces_what_it_covers_and_no_more():
    first = by_age("annual_earnings", (2009, "", "", 5e5), (2009, 15, "", 4e5))
    rebased = prices((2008, 99), (2009, 98))
    failed, staging = checked(
        [first, to_xlsx(a=[*CPI, ["97年", 90, 1], ["98年", 89, 1]])],
        ["year,annual_earnings\n2009,510000\n", rebased],
    )
    assert {check.rule for check in failed} == {"figures_differ"}
    core = staging.core()
    assert core["core.mean_earnings"]["annual_earnings"].to_list() == [510_000]
    assert core["core.earnings_by_age"]["annual_earnings"].to_list() == [400_000]
    assert core["core.prices"]["price_index"].to_list() == [99, 98]
    assert set(core["ops.lineage"].filter(pl.col("dataset") == "prices")["sha256"]) == {"file3"}
