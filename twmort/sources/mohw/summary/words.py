"""What the workbook's titles and headings say.

Every word must be known. One that is not, such as 原住民, may make it another population's table.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache

from twmort.errors import ReadError
from twmort.reference.areas import NATION, find_area, merged_part
from twmort.reference.cancer_sites import SITE_ROWS
from twmort.reference.causes import ALL, CAUSE_ROWS, OTHER
from twmort.reference.text import normalise
from twmort.sources.printed_figures import FOOTNOTE_MARK, Figure, Row, age_group_label, year_of

# The special municipalities took in the counties of their names at the end of 2010.
_ENLARGED, _FIRST_ENLARGED_EDITION = ("64000", "66000", "67000"), 2010
_LONGEST_WORD = 30
_PUNCTUATION = re.compile(r"[()\[\]、,:;。/]")
_YEARS = re.compile(r"(?:中華)?(?:民國)?[0-9]{2,4}年?[-~至][0-9]{2,4}年")
_AGES = re.compile(r"(未滿)?[0-9]+([-~至][0-9]+歲?|歲[-~至][0-9]+歲|歲?(以上|\+)歲?|歲)")

# By facet, the words for each of its values.
_WORDS = {
    "sex": {"both": "計 合計 總計 兩性 全體", "male": "男 男性", "female": "女 女性"},
    "deaths_of": {"neonatal": "新生兒", "infant": "嬰兒", "maternal": "孕產婦"},
    "cause": {
        ALL: "所有死亡原因 全部死因 全死因",
        "cancer": "癌症",
        "suicide": "自殺 自殺及自傷 蓄意自我傷害",
        "heart_disease": "心臟疾病",
        "dementia": "血管性及未明示之失智症",
        "covid19": "covid-19 嚴重特殊傳染性肺炎",
    },
    "measure": {
        "deaths": "死亡人數 死亡數 人數",
        "crude_rate": "死亡率 粗死亡率",
        "sdr": "標準化死亡率 年齡標準化死亡率",
        "exposure": "年中人口數 年中人口",
    },
    "per": {"100000": "每十萬人口", "1000 births": "每千活產", "100000 births": "每十萬活產"},
    "unit": {"persons": "人"},
    "column": {
        "share": "結構比",
        "code": "icd-10 icd-9 國際死因 分類號碼 國際簡略死因",
        # What follows from the other columns, or has no counterpart here.
        "derived": "順位 順 位 增減 增減數 百分比 性比例 倍數比 死亡年齡 中位數 平均數",
    },
    "": {
        "": "歷年 主要 十大 死亡原因 死因 死亡 概況 統計 與上年比較 年齡別 性別 縣市別 縣市 各 國人 "
        "人口 小計 單位 年別 及 與 之 按 分 - % ."
    },
}


def plain(text: str) -> str:
    return _PUNCTUATION.sub("", FOOTNOTE_MARK.sub("", normalise(text)))


@cache
def _vocabulary() -> dict[str, tuple[str, str]]:
    """Causes come after sites, as 惡性腫瘤 is both."""
    named = [
        (name, facet, row[facet])
        for facet, rows in (("site", SITE_ROWS), ("cause", CAUSE_ROWS))
        for row in rows
        if row[facet] != OTHER
        for name in (row["name"], *row.get("other_names", "").split())
    ]
    named += [
        (word, facet, value)
        for facet, words in _WORDS.items()
        for value, listed in words.items()
        for word in listed.split()
    ]
    return {plain(word): (facet, value) for word, facet, value in named}


def _look_up(word: str) -> tuple[str, str] | None:
    if word in _vocabulary():
        return _vocabulary()[word]
    if _AGES.fullmatch(word):
        try:
            return "age_group", age_group_label(word)
        except ValueError:
            return None
    if word.endswith("年") and (year := year_of([word])):
        return "year", str(year)
    if not word.isascii() and not merged_part(word) and (area := find_area(word)):
        return "area_code", area
    return ("", "") if _YEARS.fullmatch(word) else None


@dataclass
class Meaning:
    """The values that a text gives each facet, in its order, and the characters that are no known word."""

    facets: dict[str, list[str]] = field(default_factory=dict)
    unknown: str = ""

    def __getitem__(self, facet: str) -> list[str]:
        return self.facets.get(facet, [])

    def one(self, facet: str) -> str | None:
        return self[facet][0] if len(self[facet]) == 1 else None


def understand(*texts: str) -> Meaning:
    """The longest known word is taken first, so 女性乳癌 is a site and not a sex."""
    meaning = Meaning()
    for text in map(plain, texts):
        while text:
            lengths = range(min(len(text), _LONGEST_WORD), 0, -1)
            size, found = next(((n, f) for n in lengths if (f := _look_up(text[:n]))), (1, None))
            if found is None:
                meaning.unknown += text[0]
            elif found[0] and found[1] not in meaning[found[0]]:
                meaning.facets.setdefault(found[0], []).append(found[1])
            text = text[size:]
    return meaning


def title_of(rows: Sequence[Row]) -> Meaning:
    """What stands above the header. Raises ReadError unless all of it is understood."""
    for row in rows:
        if unknown := understand(*row.texts).unknown:
            raise ReadError(f"{unknown[:20]!r} in the title is not understood", row.line)
    return understand(*(text for row in rows for text in row.texts))


def figure(
    line: int, value: float, measure: str, about: dict[str, str], units: Iterable[str]
) -> Figure | None:
    """A cell as a figure in the unit of our measure. `about` has the facets that hold for it.

    None for a figure that has no counterpart. Raises ReadError if a rate's unit is not clear.
    """
    whose, ages = about.get("deaths_of"), about.get("age_group", "")
    if whose and (ages or "site" in about or measure not in ("deaths", "crude_rate")):
        return None
    # Within an age group the ministry's standard is not stated.
    if ages and measure not in ("deaths", "crude_rate"):
        return None
    if whose and measure == "crude_rate":
        births = {int(unit.split()[0]) for unit in units if unit.endswith("births")}
        if len(births) != 1:
            raise ReadError("it does not say per how many births its rates are", line)
        value *= (100_000 if whose == "maternal" else 1000) / births.pop()
        measure = "mortality_rate"
    is_count = measure == "exposure"
    return Figure(
        line,
        f"{whose}_{measure}" if whose else measure,
        int(about["year"]),
        value,
        about.get("area_code", NATION),
        "female" if whose == "maternal" else about.get("sex", "both"),
        ALL if is_count else about.get("cause", ALL),
        "" if is_count else about.get("site", ""),
        ages,
    )


def is_on_old_boundaries(area: str, edition: int) -> bool:
    return area in _ENLARGED and edition < _FIRST_ENLARGED_EDITION
