"""The sentences that say what is missing from a figure, and what stands in."""

from collections.abc import Collection, Iterable

from twmort.papers.comparison import Missing
from twmort.progress import spans
from twmort.questions.release import Row
from twmort.report.provenance import cautions, stand_ins
from twmort.wording.text import SEMICOLON, Text, join

NATIONAL_COUNTS = Text("the nation's deaths and population by age", "全國年齡別死亡數與人口數")


def in_years(years: Iterable[int]) -> Text:
    listed = spans(sorted(years)).replace("-", "–")
    return Text(listed, f"{listed.replace(', ', '、')} 年")


def needs(what: Text, years: Collection[int] = ()) -> Missing:
    if not years:
        return Missing(Text("Needs {what}.", "缺少{what}。").fill(what=what))
    sentence = Text("Needs {what} for {years}.", "缺少 {years}的{what}。")
    return Missing(sentence.fill(what=what, years=in_years(years)))


def fewer_years(held: Collection[int], wanted: Collection[int]) -> list[Text]:
    """A note if the release lacks some of the years that the paper used."""
    lacking = set(wanted) - set(held)
    sentence = Text(
        "Ours rests on fewer years than the paper's, as the release lacks {years}.",
        "本版缺少 {years}的資料，所用年份少於原文。",
    )
    return [sentence.fill(years=in_years(lacking))] if lacking else []


def flags(rows: Iterable[Row]) -> list[Text]:
    """The stand-ins and cautions that the rows carry."""
    rows = list(rows)
    found = (
        (Text("Stand-ins: {each}.", "替代輸入：{each}。"), stand_ins(rows)),
        (Text("Use with caution: {each}.", "請審慎使用：{each}。"), cautions(rows)),
    )
    return [sentence.fill(each=join(each, SEMICOLON)) for sentence, each in found if each]
