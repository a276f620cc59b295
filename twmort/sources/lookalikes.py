"""Sheets of no known layout that come close to one. They are refused, not passed over."""

import html
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from twmort.datasets import DATASETS
from twmort.errors import ReadError
from twmort.reference.ages import find_age_group
from twmort.sources.formats.sheets import HEAD_ROWS, Cell, Sheet, TextSheet, WorkbookSheet, padded
from twmort.sources.layout import Layout
from twmort.sources.mohw import causes as mohw_causes
from twmort.sources.moi import villages as moi_villages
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
            tuple(map(dataset.tidy_name, dataset.keys)),
            tuple(map(dataset.tidy_name, dataset.values)),
            CHINESE_NAMES,
        )
        for dataset in DATASETS.values()
        if dataset.tidy
    ),
]


def refuse_lookalike(sheet: Sheet, layouts: Sequence[Layout]) -> None:
    if isinstance(sheet, TextSheet) and sheet.start.lstrip().startswith("{"):
        # JSON is no table, and any part of it looks like a file cut short.
        return
    _refuse_near_header(sheet)
    _refuse_lost_heading(sheet)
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


def _refuse_near_header(sheet: Sheet) -> None:
    for index, _ in sheet.words:
        is_cut = sheet.unfinished and index == len(sheet.head) - 1
        if sum(map(bool, sheet.head[index])) < 3 or not (is_cut or _has_numbers(sheet, index)):
            continue
        near = []
        for layout, keys, counts, aliases in _HEADERS:
            names = set(header_names(sheet.head[index], aliases))
            absent = [name for name in (*keys, *counts) if name not in names]
            found, counted = len(keys) + len(counts) - len(absent), not names.isdisjoint(counts)
            # The more it has of the layout and the less of anything else, the more it may lack.
            is_alike = found >= 4 and (not counted or len(names - {""}) - found <= 2)
            if absent and found >= 3 and len(absent) <= counted + is_alike + 2 * is_cut:
                near.append((len(absent), -found, layout, absent))
        for _, _, layout, absent in sorted(near):
            raise ReadError(
                f"it looks like the layout {layout}, but the header has no column "
                f"{', '.join(absent)}; correct the header, or take the file out of the inbox",
                index + 1,
            )


def _refuse_lost_heading(sheet: Sheet) -> None:
    filled = [row for row in sheet.head if any(row)]
    if len(filled) > 2 and all(
        _CAUSE_RECORD.fullmatch(",".join(row).strip(",")) for row in filled[1:-1]
    ):
        raise ReadError(
            f"its rows look like the layout {mohw_causes.SOURCE}, but the header "
            f"{','.join(mohw_causes.COLUMNS)} is not above them",
            1,
        )
    for index, texts in sheet.words:
        if len(moi_villages.count_columns(list(texts))) > 100 and "原住民" not in "".join(texts):
            raise ReadError(
                "it looks like the layout moi_villages, but the header has no column 區域別 or 0歲-男",
                index + 1,
            )
    header = sheet.find("區域別", "年別", "性別")
    if header is None:
        return
    labels = {text for row in sheet.head[header[0] : header[0] + 3] for text in row}
    above = "".join(text for row in sheet.head[: header[0]] for text in row)
    ages = [text for text in labels if not text.isdigit() and find_age_group(text)]
    by_age = {"性別", "總計"} <= labels and len(ages) > 2
    monthly = {"區域別", "出生數", "死亡數", "月增加率"} <= labels
    older = {"區域別", "總人口數", "65歲以上"} <= labels
    births = {"年別", "計", "男", "女"} <= labels and any("粗出生率" in text for text in labels)
    # A title that names another population or another count makes it another table.
    untitled = not re.search("按(?!發生|登記)|統計表|指標", above)
    if (by_age or monthly or older or births) and untitled:
        raise ReadError(
            "it looks like one of the interior ministry's tables, but the title that says what it "
            "counts is missing; deliver it with its title rows",
            1,
        )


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
