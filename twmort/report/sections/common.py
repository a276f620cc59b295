"""Wording and queries that several sections share."""

from twmort.questions.release import Row
from twmort.report.blocks import MARK
from twmort.report.provenance import caution
from twmort.wording.text import Text, number, text, years

YEAR, AGE, CAUSE, SEX = (
    Text("Year", "年"),
    Text("Age", "年齡"),
    Text("Cause", "死因"),
    Text("Sex", "性別"),
)
YEARS, DEATHS = Text("Life expectancy (years)", "平均壽命（歲）"), Text("Deaths", "死亡人數")
AT_BIRTH = Text("Life expectancy at birth", "平均壽命")
YEARS_WITH_INTERVALS = Text("Years, with 95% intervals", "單位：歲；附 95% 信賴區間")
AGES = {0: Text("At birth", "平均壽命"), 65: Text("At 65", "65 歲平均餘命")}
YEARS_AT = {0: YEARS, 65: Text("Life expectancy at 65 (years)", "65 歲平均餘命（歲）")}
LIMITS = ("lower", "upper")
LOWER, UPPER = Text("Lower limit", "下限"), Text("Upper limit", "上限")
NAMED_CAUSES = "cause not in ('all', 'other')"


def dated(title: Text, first: int, last: int | None = None) -> Text:
    return Text("{title}, {years}", "{title}，{years}").fill(title=title, years=years(first, last))


def as_of(title: Text, year: int | None) -> Text:
    return (
        Text("{title}, to {year}", "{title}，至 {year} 年").fill(title=title, year=year)
        if year
        else title
    )


def month_label(index: int) -> Text:
    """Of a month counted from January of year 0."""
    return text(f"{index // 12}-{index % 12 + 1:02}")


def pooled(title: Text, row: Row) -> Text:
    return dated(title, row["first_year"], row["last_year"])


def marked(row: Row, column: str, digits: int) -> str:
    return number(row[column], digits) + (MARK if row[column] is not None and caution(row) else "")


def looking_ahead(rows: list[Row]) -> list[Row]:
    """A forecast's coverage is that of the years fitted, and no caution about the years ahead."""
    return [row | {"coverage": None} for row in rows]


def main_sex(rows: list[Row]) -> list[Row]:
    """The rows for both sexes, or else for the one that there is."""
    sex = min(row["sex"] for row in rows) if rows else None
    return [row for row in rows if row["sex"] == sex]
