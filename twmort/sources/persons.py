"""Refusing what describes persons, before any of it is kept outside raw/."""

import re

import polars as pl

from twmort.datasets.dataset import Dataset
from twmort.errors import ReadError
from twmort.privacy import has_id_number
from twmort.reference.areas import AREAS
from twmort.sources.formats.sheets import Sheet

WITHHELD = "(withheld)"

_HEADING = re.compile(
    r"(?:(?:full|first|last|given|family|sur|person|patient) ?)?name|(?:national |person(?:al)? )?id"
    r"(?: ?(?:no|number))?|dob|birth ?(?:day|date)|date of birth|address|(?:tele)?phone|e ?mail"
    r"|.*(?:姓名|身[分份]證|出生日期|出生年月日|生日$|[地住]址|電話).*"
)
_QUOTED = re.compile(r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")""")
# Taiwan's commonest surnames, before one or two characters that end no place, age or date.
_NAME = re.compile(
    r"[陳林黃張李王吳劉蔡楊許鄭謝洪郭邱曾廖賴徐周葉蘇莊呂江何蕭羅高潘簡朱鍾游彭詹胡施沈余盧梁趙顏柯翁魏孫戴"
    r"范方宋鄧杜傅侯曹薛丁卓阮馬董温溫唐藍石蔣古紀姚連馮歐程湯田康姜白汪鄒尤巫鐘黎涂龔嚴韓袁金童陸夏柳邵]"
    r"[\u4e00-\u9fff]{1,2}(?<![縣市區鄉鎮里村歲年月日病症癌炎壓])|[A-Z][a-z]+(?:,? [A-Z][a-z]+(?:-[A-Za-z]+)?){1,2}"
)
# In a list of persons nearly every count is 1. In the health ministry's sparsest files, most are.
_SHARE_OF_ONES, _FEWEST_PERSONS = 0.95, 3
# Every ID number has this, and Polars finds it far sooner than Python finds the rest.
_DIGITS = r"\d{8}"


def may_be_personal(sheet: Sheet) -> bool:
    """Whether its first rows have an ID number, or head a column of names, birthdays or the like."""
    cells = [text for row in sheet.head for text in row if text]
    headings = (re.sub(r"[_.-]", " ", text.lower()) for text in cells)
    return any(map(_HEADING.fullmatch, headings)) or any(map(has_id_number, cells))


def may_name_a_person(text: str) -> bool:
    """Whether it is shaped like a name, a mail or street address, or somebody's number."""
    return bool(_NAME.fullmatch(text) or re.search(r"@|\d{6}|\d號", text))


def without_values(reason: str, sheet: Sheet) -> str:
    """A refusal's reason. It quotes no cell of a sheet that has names, ID numbers or the like.

    Of any other sheet, it quotes none that is shaped like a name.
    """
    if may_be_personal(sheet):
        return _QUOTED.sub(WITHHELD, reason)
    return _QUOTED.sub(lambda cell: WITHHELD if _NAME.fullmatch(cell[0][1:-1]) else cell[0], reason)


def may_list_persons(dataset: Dataset) -> bool:
    """Whether a row of it could be one person."""
    return dataset.by_area or {"area_code", "sex", "deaths"} <= set(dataset.columns)


def refuse_persons(dataset: Dataset, rows: pl.DataFrame) -> None:
    """Raises ReadError if one sheet's rows hold an ID number, or are a list of persons."""
    for name in (name for name in (*dataset.columns, "source") if rows[name].dtype == pl.String):
        texts = rows[name].unique(maintain_order=True)
        for text in filter(has_id_number, texts.filter(texts.str.contains(_DIGITS))):
            raise ReadError(
                f"{dataset.tidy_name(name)} holds a value shaped like a national ID number; check "
                "that the columns have not shifted, and deliver no personal data",
                rows.filter(rows[name] == text)["line"][0],
            )
    if not may_list_persons(dataset) or rows.height < _FEWEST_PERSONS:
        return
    if (rows[dataset.values[-1]] == 1).sum() < _SHARE_OF_ONES * rows.height:
        return
    faults = {
        "has the same key as an earlier one": ~pl.struct(
            "source", "part", *dataset.grain
        ).is_first_distinct(),
        "has a source of its own": pl.col("source").is_unique()
        & (2 * pl.col("source").n_unique() > pl.len()),
        "has an area that is not known": ~pl.col("area_code").is_in(list(AREAS)),
    }
    for fault, is_at_fault in faults.items():
        for line in rows.filter(is_at_fault)["line"]:
            raise ReadError(
                f"this row {fault}, and the file seems to have a row for each person, so none is "
                "shown; add them up to one row for each key",
                line,
            )
