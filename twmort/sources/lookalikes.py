"""Sheets of no known layout that come close to one.

One that is surely ours, and has had a mishap, is refused. Any other is left out, and its warning
says what it resembles.
"""

import html
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from difflib import get_close_matches
from typing import NamedTuple

from twmort.datasets import DATASETS
from twmort.errors import ReadError
from twmort.reference.ages import find_age_group
from twmort.sources.formats.sheets import HEAD_ROWS, Cell, Sheet, TextSheet, WorkbookSheet, padded
from twmort.sources.layout import Layout
from twmort.sources.mohw import causes as mohw_causes
from twmort.sources.moi import villages as moi_villages
from twmort.sources.moi.titles import may_be_titled
from twmort.sources.records import header_names
from twmort.sources.tidy.counts import CHINESE_NAMES

_ROWS_SEARCHED = 120
_MARKUP_ROW = re.compile(r"<(?:tr|(?:ss:)?row)\b", re.IGNORECASE)
_MARKUP_CELL = re.compile(r"<(?:td|th|(?:ss:)?cell)\b[^<>]*>", re.IGNORECASE)
_CAUSE_RECORD = re.compile(r"[0-9]{2,4},[0-9]{3,4},[0-9]{1,2},[129],[0-9]{1,2},[0-9]+")
# Each header's layout, its key columns, its counts, and its other spellings.
_HEADERS = [
    (mohw_causes.SOURCE, mohw_causes.COLUMNS[:-1], mohw_causes.COLUMNS[-1:], mohw_causes.ALIASES),
    *(
        (
            f"tidy {dataset.name}",
            tuple(dataset.tidy_name(k) for k in dataset.keys if k not in dataset.tidy.defaults),
            tuple(map(dataset.tidy_name, dataset.values)),
            CHINESE_NAMES,
        )
        for dataset in DATASETS.values()
        if dataset.tidy
    ),
]


_ANY_COUNT = {"n", "count", "value", "number", "人數"}


class _Likeness(NamedTuple):
    """`like` and `but` complete "it looks like …, but …"."""

    like: str
    but: str
    line: int
    is_sure: bool


def resemblance(sheet: Sheet) -> str | None:
    """Words for the layout that a sheet comes close to."""
    return next((f"like {each.like}, but {each.but}" for each in _likenesses(sheet)), None)


def refuse_lookalike(sheet: Sheet, layouts: Sequence[Layout]) -> None:
    if isinstance(sheet, TextSheet) and sheet.start.lstrip().startswith("{"):
        # JSON is no table, and any part of it looks like a file cut short.
        return
    for like, but, line, is_sure in _likenesses(sheet):
        if is_sure:
            advice = "correct it, or take the file out of the inbox"
            raise ReadError(f"it looks like {like}, but {but}; {advice}", line)
    for cause, other in _other_views(sheet):
        other.file_name = sheet.file_name
        for layout in layouts if _has_numbers(other) else ():
            if layout.recognises(other):
                raise ReadError(f"it looks like the layout {layout.name}, but {cause}")


def _has_numbers(sheet: Sheet, below: int = -1) -> bool:
    """A table has a row of several numbers. A text that only describes one has not."""
    return any(
        sum(text.replace(",", "").replace(".", "").isdigit() for text in row) > 1
        for row in sheet.head[below + 1 :]
    )


def _likenesses(sheet: Sheet) -> Iterator[_Likeness]:
    yield from _near_headers(sheet)
    yield from _lost_headers(sheet)
    yield from _lost_title(sheet)


def _near_headers(sheet: Sheet) -> Iterator[_Likeness]:
    for index, _ in sheet.words:
        is_cut = sheet.unfinished and index == len(sheet.head) - 1
        if sum(map(bool, sheet.head[index])) < 3 or not (is_cut or _has_numbers(sheet, index)):
            continue
        near = []
        for layout, keys, counts, aliases in _HEADERS:
            names = set(header_names(sheet.head[index], aliases)) - {""}
            absent = [name for name in (*keys, *counts) if name not in names]
            found, counted = len(keys) + len(counts) - len(absent), not names.isdisjoint(counts)
            # The more it has of the layout and the less of anything else, the more it may lack.
            is_alike = found >= 4 and (not counted or len(names) - found <= 2)
            if absent and found >= 3 and len(absent) <= counted + is_alike + 2 * is_cut:
                others = names.difference(keys, counts)
                # Anybody's table has year, sex and deaths. Only ours have age_width or age_code.
                own = {*header_names(sheet.head[index]), *(names - {"area_code"})}
                is_sure = any("_" in name for name in own.intersection((*keys, *counts))) and (
                    is_cut or all(_is_mishap(name, layout, counts, others) for name in absent)
                )
                near.append((len(absent), -found, layout, absent, is_sure))
        for _, _, layout, absent, is_sure in sorted(near):
            but = f"the header has no column {', '.join(absent)}"
            yield _Likeness(f"the layout {layout}", but, index + 1, is_sure)


def _is_mishap(absent: str, layout: str, counts: Sequence[str], others: set[str]) -> bool:
    """Whether a column is lost or misspelt, rather than absent because the table is another."""
    if absent in (*counts, "cause") and others:
        # Marriages or cancer cases in our keys are not our deaths.
        is_shortened = any(len(name) > 2 and absent.startswith(name) for name in others)
        is_generic = absent in counts and not others.isdisjoint(_ANY_COUNT)
        return is_shortened or is_generic or bool(get_close_matches(absent, others, cutoff=0.75))
    # The health ministry has other files with some of the same columns.
    return layout != mohw_causes.SOURCE or bool(others)


def _lost_headers(sheet: Sheet) -> Iterator[_Likeness]:
    filled = [row for row in sheet.head if any(row)]
    if len(filled) > 2 and all(
        _CAUSE_RECORD.fullmatch(",".join(row).strip(",")) for row in filled[1:-1]
    ):
        # Under a header of its own, it is another table of six numbers.
        has_header = len(sheet.words) > 0 and len(sheet.words[0][1]) == len(mohw_causes.COLUMNS)
        but = f"the header {','.join(mohw_causes.COLUMNS)} is not above its rows"
        yield _Likeness(f"the layout {mohw_causes.SOURCE}", but, 1, not has_header)
    if line := moi_villages.near_header(sheet):
        but = "the header has no column 區域別 or 0歲-男"
        yield _Likeness("the layout moi_villages", but, line, True)


def _lost_title(sheet: Sheet) -> Iterator[_Likeness]:
    header = sheet.find("區域別", "年別", "性別")
    if header is None:
        return
    labels = {text for row in sheet.head[header[0] : header[0] + 3] for text in row}
    # The monthly table's header starts a row above 區域別, with many cells.
    above = [row for row in sheet.head[: header[0]] if sum(map(bool, row)) < 4]
    ages = [text for text in labels if not text.isdigit() and find_age_group(text)]
    by_age = {"性別", "總計"} <= labels and len(ages) > 2
    monthly = {"區域別", "出生數", "死亡數", "月增加率"} <= labels
    older = {"區域別", "總人口數", "65歲以上"} <= labels
    births = {"年別", "計", "男", "女"} <= labels and any("粗出生率" in text for text in labels)
    if (by_age or monthly or older or births) and not may_be_titled("".join(map("".join, above))):
        # Only the monthly table's columns tell it from every other.
        but = "the title that says what it counts is missing"
        yield _Likeness("one of the interior ministry's tables", but, 1, monthly)


def _other_views(sheet: Sheet) -> Iterator[tuple[str, Sheet]]:
    """The sheet as it would be without one mishap, and words for that mishap."""
    text = sheet.start if isinstance(sheet, TextSheet) else ""
    lines = text.split("\n", _ROWS_SEARCHED)[:_ROWS_SEARCHED]
    # A little overlap keeps a title with its header.
    for first in range(HEAD_ROWS - 10, _ROWS_SEARCHED, HEAD_ROWS - 10):
        cause = f"its header is not in the first {HEAD_ROWS} rows; remove what stands above it"
        if first < len(lines):
            yield cause, TextSheet("\n".join(lines[first : first + HEAD_ROWS]).encode())
        elif isinstance(sheet, WorkbookSheet) and first < len(sheet.rows):
            yield cause, WorkbookSheet(sheet.name, sheet.rows[first : first + HEAD_ROWS])
    for label in () if sheet.find("區域別", "年別") else ("區域別", "年別"):
        restored = [*sheet.head[:10], [label, "性別"], *sheet.head[10:]]
        yield "its header has no column 區域別 or 年別", _grid(restored)
    if not isinstance(sheet, TextSheet):
        return
    yield (
        "its columns are set apart by spaces; save it as CSV",
        _grid([line.split() for line in lines]),
    )
    yield (
        "each line is quoted as one cell; split the lines into columns and save it again",
        TextSheet("\n".join(str(row[0]) for row in sheet.first_rows() if len(row) == 1).encode()),
    )
    if text.lstrip().startswith("<"):
        rows = [_MARKUP_CELL.split(row)[1:] for row in _MARKUP_ROW.split(text)[1:]]
        yield (
            "it is a web page or XML; open it in a spreadsheet and save it as xlsx or CSV",
            _grid([[html.unescape(re.sub("<[^<>]*>", "", c)) for c in row] for row in rows]),
        )
    if not text.isascii() and "\0" not in text:
        cause = "its Chinese is garbled, or is not in UTF-8, UTF-16 or Big5; save it as UTF-8"
        yield cause, TextSheet(sheet.data[: 2 * len(text)].decode("gb18030", "replace").encode())
        for western in ("cp1252", "latin-1"):
            with suppress(UnicodeError):
                yield cause, TextSheet(text.encode(western))


def _grid(rows: Sequence[Sequence[Cell]]) -> Sheet:
    return WorkbookSheet(None, padded([row[:300] for row in rows[: 2 * HEAD_ROWS]]))
