"""The health ministry's yearly summary workbook, 死因統計表. Its tables are known by title and header."""

import re
from itertools import pairwise

from twmort.errors import ReadError
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout, Turn
from twmort.sources.mohw.summary.rankings import read_ranking
from twmort.sources.mohw.summary.series import CORNER, read_series
from twmort.sources.printed_figures import Findings, Row, filled_rows

_SOURCE = "mohw_summary"
_NAME = "a table like those of MOHW's summary workbook"
# As typed, since only a space tells 表7 from the 65歲 that follows it.
_NUMBER = re.compile(r"^[\s附統計]*表\s*[\d一二三四五六七八九十]+([-－]\d+)?|[(（]續\w?[)）]")
_NUMBERED = re.compile(r"[附統計]*表[0-9一二三四五六七八九十].*(死因|死亡(原因|概況|人數|率))")
_TITLE = re.compile(r".*(主要|十大).*(死亡原因|死因)|(歷年|各?縣市).*死亡(概況|率|人數)")
# The interior ministry's tables, our own yearbook and records with an area may stand under a like title.
_OTHERS = re.compile(
    r"twmort|生命表|死亡數按|及其比率|area_?code|county|(區域|鄉鎮市區|縣市)代碼|age_"
)


def _is_title(texts: list[str]) -> bool:
    filled = list(dict.fromkeys(filter(None, texts)))
    text = "".join(filled)
    if not 0 < len(filled) <= 3 or values.is_note(text) or CORNER.fullmatch(filled[0]):
        return False
    return bool(_NUMBERED.match(text) or _TITLE.match(text))


def _recognises(sheet: Sheet) -> bool:
    """Also a table of the workbook that is not understood, which no other reader may then refuse."""
    return any(map(_is_title, sheet.head)) and not any(
        _OTHERS.search(text) for row in sheet.head for text in row
    )


def _is_contents(rows: list[Row]) -> bool:
    titles = [row for row in rows if _is_title(row.texts)]
    return len(titles) > len(rows) / 2 or any(row.text.endswith("目錄") for row in rows[:3])


def _read(sheet: Sheet) -> list[Extract]:
    rows, findings = filled_rows(sheet, _NAME), Findings(_SOURCE, "MOHW")
    if len(rows) > 1 and _is_contents(rows):
        return []
    starts = [index for index, row in enumerate(rows) if _is_title(row.texts)]
    for start, end in pairwise([*starts, len(rows)]):
        title = rows[start]._replace(
            texts=[normalise(_NUMBER.sub("", c)) for c in rows[start].cells]
        )
        read = read_series if re.search("歷年|縣市", title.text) else read_ranking
        try:
            findings.add(title.text, read([title, *rows[start + 1 : end]], findings))
        except ReadError as error:
            findings.leave_out(error.line or title.line, error.reason, "the table")
    return findings.extracts(_NAME)


# Its titles are many, so the agencies' stricter layouts go first.
LAYOUTS = [Layout(_SOURCE, _recognises, _read, turn=Turn.TIDY)]
