import subprocess
import sys
import time

import pytest

from tests.support import deaths_csv, run, to_xlsx
from tests.wording.english import assert_all_in_chinese, untranslated
from twmort.errors import ReadError
from twmort.history.headlines import Move
from twmort.pipeline.admission import NOTHING_PUBLISHED
from twmort.pipeline.run import refusal
from twmort.sources.reading import LeftOut, examine
from twmort.validation.belief.doubt import likely_scale
from twmort.validation.findings import note, unreadable
from twmort.wording.messages import in_both
from twmort.wording.text import Text

NEGATIVE = "the count -3 for TW in 2015 is negative"
NEGATIVE_ZH = "2015 年全國的人數 -3 為負值"
HOSTILE = [
    "{year}{0}{}}{.csv",
    "$row %s \\1 <b>.csv",
    "blank",
    "TW",
    "a: b: c.csv",
    "a; it is empty; b.csv",
    "a. Correct it. b.csv",
    "a (and 3 more).csv",
    "a, sheet b.csv",
    "a, line 3.csv",
    "no rows in core.deaths",
    "sex male: no monthly deaths.csv",
    "the count for TW in 2010 is blank or marked as missing.csv",
    "死亡deaths112年.csv",
]


@pytest.mark.parametrize(
    ("english", "chinese"),
    [
        (
            f"a.xls, sheet 104, line 7: {NEGATIVE} (and 1,200 more). Correct it at the source.",
            f"a.xls，工作表「104」第 7 列：{NEGATIVE_ZH}（另有 1,200 筆）。請更正原始資料。",
        ),
        (
            "dead81.txt: 連江縣 (09007) has no rows for 1992, though the file covers the country. "
            "Accepted: the cause files cover Kinmen and Lienchiang from 1994.",
            "dead81.txt：檔案涵蓋全國，卻沒有連江縣（09007）1992 年的資料。"
            "已接受，理由：死因統計自 1994 年起才納入金門縣與連江縣。",
        ),
        (
            "in 2021-06 臺東縣 (10014) has 25 female deaths, where 2019-06 to 2020-06 would suggest "
            "about 87. The sexes are probably swapped",
            "2021 年 6 月臺東縣（10014）的女性死亡數為 25 人，但由 2019 年 6 月至 2020 年 6 月的資料判斷，"
            "應約為 87。男女可能對調了",
        ),
        (
            "a.csv, line 2: the count blank for (withheld) in 2015 is negative.",
            "a.csv，第 2 列：2015 年（已隱匿）的人數（空白）為負值。",
        ),
        (
            "KOR: from 2007, sex female: it has 5 usable years, and 10 are needed",
            "KOR：以 2007 年為基年，女性：可用的資料只有 5 年，至少需要 10 年",
        ),
        ("no rows in core.deaths for townships", "缺少鄉鎮市區的死亡數資料"),
        ("twmort study computes it", "須執行 twmort study 才會計算"),
    ],
)
def test_translations(english, chinese):
    assert in_both(english) == Text(english, chinese)


@pytest.mark.parametrize(
    ("english", "chinese"),
    [
        (f"a.csv: {NEGATIVE}. Ask Lin. Then wait.", f"a.csv：{NEGATIVE_ZH}。Ask Lin. Then wait."),
        ("a.csv: it is odd. Correct it.", "a.csv：it is odd。請更正。"),
        ("a.csv: it is odd; get it again.", "a.csv：it is odd；請重新取得。"),
        ("it was interrupted\n  by a cat", "執行遭中斷\n  by a cat"),
        (
            "a.csv: it is odd. Accepted: this sheet leaves out Kinmen and Lienchiang.",
            "a.csv：it is odd。已接受，理由：此工作表不含金門縣與連江縣。",
        ),
    ],
)
def test_a_piece_without_an_entry_stays_in_english(english, chinese):
    assert in_both(english).zh == chinese


@pytest.mark.parametrize(
    "message", ["", "KeyError: 'x'", "a.csv: it is odd; very odd.", "the moon for tea is green"]
)
def test_an_unknown_message_is_unchanged(message):
    assert in_both(message) == Text(message, message)


@pytest.mark.parametrize("name", HOSTILE)
def test_users_text_passes_through(name):
    assert in_both(f"{name}: {NEGATIVE}.").zh == f"{name}：{NEGATIVE_ZH}。"
    assert in_both(f"{name}, line 4: {NEGATIVE}.").zh == f"{name}，第 4 列：{NEGATIVE_ZH}。"
    assert in_both(f"{name}: it is odd.").zh == f"{name}: it is odd."
    assert (
        in_both(f"a.csv: {NEGATIVE}. Accepted: {name}.").zh
        == f"a.csv：{NEGATIVE_ZH}。已接受，理由：{name}。"
    )
    assert (
        in_both(f"a.csv: it and {name} both give TW in 2015, with different rows.").zh
        == f"a.csv：本檔與「{name}」都有 2015 年全國的資料，但內容不同。"
    )


def test_a_refused_run():
    check = unreadable("a.csv", None, ReadError("deaths 'n/a?' is not a number", 3))
    assert in_both(str(refusal([check], NOTHING_PUBLISHED))).zh.splitlines() == [
        "1 項檢核未通過：",
        "  a.csv，第 3 列：deaths 欄的「n/a?」不是數字。[unreadable]",
        "本次未發布，仍沿用上一版。",
    ]


def test_the_moves_that_hold_a_release():
    moves = [
        Move("life expectancy at birth", "male", 2020, 78, 79, 2),
        Move("standardised rate", "all causes, MOHW", 2020, 400, None, 2),
    ]
    assert [in_both(str(move)).zh for move in moves] == [
        "2020 年男性平均壽命：由 78.000 變為 79.000（+1.28%）",
        "2020 年所有死因標準化死亡率（衛福部）：原為 400.000，現無數字",
    ]


def test_every_likely_mistake_of_scale():
    start = "in 2020 臺東縣 (10014) has 25 deaths, where 2019 would suggest about 87"
    ratios = [0, 1e-4, 1e-3, 0.01, 0.1, 0.5, 1.5, 3, 1000]
    assert untranslated(f"{start}. {likely_scale(ratio)}" for ratio in ratios) == []


DEATHS = deaths_csv().encode()


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.csv", b""),
        ("dead112.txt", b""),
        ("dead112.txt", b"<html><body>Not found</body></html>"),
        ("a.pdf", b"%PDF-1.4"),
        ("a.csv", "甲,乙,丙\n1,2,3\n4,5,6\n".encode()),
        ("a.xlsx", to_xlsx(one=[["x", "y"], [1, 2]])[:200]),
        ("a.csv", DEATHS.splitlines(keepends=True)[0]),
        ("a.csv", DEATHS.replace(b"2010", b"x", 1)),
        ("a.csv", DEATHS.replace(b"2010", b"", 1)),
        ("a.csv", DEATHS.replace(b"2010", b"2010,1", 1)),
        ("a.csv", DEATHS.replace(b"sex", b"sx")),
        ("a.csv", DEATHS.replace(b",", b" ")),
        ("a.csv", DEATHS + b"2010,TW"),
        ("a.csv", DEATHS.rstrip()),
        ("deaths_2015.csv", DEATHS),
    ],
    ids=lambda each: each if isinstance(each, str) else len(each),
)
def test_what_the_readers_say_of_common_faults(name, data):
    try:
        found = examine(data, name)
        notes = [found] if isinstance(found, LeftOut) else found.notes
        checks = [note(name, None, *each) for each in notes]
    except ReadError as error:
        checks = [unreadable(name, None, error)]
    assert checks
    assert untranslated(check.message for check in checks) == []


@pytest.mark.slow
def test_the_demo_is_all_in_chinese(demo_inbox, home):
    run(home, demo_inbox[0])
    assert_all_in_chinese(home)


def seconds(messages):
    in_both(f"a.csv: {NEGATIVE}.")
    start = time.process_time()
    for message in messages:
        in_both(message)
    return time.process_time() - start


def test_thousands_of_messages_are_quick():
    messages = [
        f"{n}.csv, line {n}: the count -{n} for TW in 2015 is negative. Correct it at the source."
        for n in range(3000)
    ]
    assert seconds(messages) < 2


@pytest.mark.parametrize("piece", [": ", "; ", ". ", ", ", " or ", " for ", "' ", "it is empty; "])
def test_long_and_repetitive_text_is_quick(piece):
    messages = [
        f"{start}{('a' + piece) * (size // len(piece))}."
        for start in ("", "a.csv: ", "no rows in ")
        for size in (1000, 100_000)
    ]
    assert seconds(messages) < 2


def test_the_import_is_light():
    code = "import sys, twmort.wording.messages; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "twmort.wording.messages" in loaded.split()
    assert {"polars", "prefect", "great_expectations"}.isdisjoint(loaded.split())
