"""What a file of no known layout seems to be, in words that say nothing of any person."""

import re
from pathlib import PurePath

from twmort.sources import values
from twmort.sources.formats.sheets import Sheet, TextSheet, cell_text
from twmort.sources.formats.workbooks import is_container
from twmort.sources.persons import may_be_personal, may_name_a_person

_BY_FIRST_BYTES = {
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0{4}": "an image",
    rb"\{\\rtf": "a word processor's document",
    rb"SQLite format 3|.{8}DUCK": "a database",
    rb"PAR1": "a Parquet file",
    rb"\$FL[23]": "an SPSS file",
}
# These may quote a table of ours, as an example or in code.
_BY_SUFFIX = {
    ".md .rst .tex": "a text document",
    ".py .r .rmd .qmd .ipynb .sql .do .sas .sh .js": "a program",
    ".toml .ini .yml .yaml": "a file of settings",
}
# Only for a file that is no table, since any table may have any name.
_BY_SUFFIX_ALONE = {
    ".doc .docx .odt": "a word processor's document",
    ".ppt .pptx .odp": "a presentation",
    ".shp .shx .dbf .prj .cpg .sbn .sbx": "part of a shapefile",
    ".pdf": "a PDF document",
}
_ERROR = re.compile(
    r"error|not ?found|forbidden|denied|rejected|unavailable|ret_?code|錯誤|找不到|查無|拒絕|維護",
    re.IGNORECASE,
)
_LONGEST_ERROR = 20_000
_STATISTICS = re.compile("按.+分|統計|人口|人數|[生亡]數|率|指[標數]|生命表|死因|死亡原因")
_COLUMNS_SHOWN, _LONGEST_NAME, _LONGEST_TITLE = 6, 40, 60


def _by_suffix(name: str, kinds: dict[str, str]) -> str | None:
    suffix = PurePath(name).suffix.lower()
    return next((kind for suffixes, kind in kinds.items() if suffix in suffixes.split()), None)


def never_a_table(data: bytes, name: str) -> str | None:
    """The kind of a file that no reader need see."""
    for magic, kind in _BY_FIRST_BYTES.items():
        if re.match(magic, data[:16], re.DOTALL):
            return kind
    return None if is_container(data) else _by_suffix(name, _BY_SUFFIX)


def document(name: str) -> str | None:
    """The kind that a name gives to a file in which no table was found."""
    return _by_suffix(name, _BY_SUFFIX_ALONE)


def markup(sheet: Sheet) -> str | None:
    """The kind of a text that is a web page, XML or JSON."""
    text = sheet.start.lstrip("\ufeff \t\n") if isinstance(sheet, TextSheet) else ""
    if text.startswith("<"):
        is_page = re.search("<(!doctype html|html|body|table|head|h1)", text[:2000], re.IGNORECASE)
        kind = "a web page" if is_page else "XML"
    elif re.match(r'\{\s*["}]|\[\s*[\[{"\]]', text):
        kind = "JSON"
    else:
        return None
    is_error = len(text) < _LONGEST_ERROR and _ERROR.search(text)
    return f"a server's error reply ({kind}), saved in place of the file" if is_error else kind


def is_table(sheet: Sheet) -> bool:
    """Whether it has rows of several cells, and figures in them."""
    if markup(sheet) or (isinstance(sheet, TextSheet) and "\0" in sheet.start):
        return False
    rows = [row for row in sheet.head if sum(map(bool, row)) > 1]
    return len(rows) > 1 and any(values.is_number(text) for row in rows for text in row)


def appearance(sheet: Sheet) -> str:
    if kind := markup(sheet):
        return kind
    if isinstance(sheet, TextSheet) and "\0" in sheet.start:
        return "binary data"
    if not is_table(sheet):
        return "text with no table of figures"
    if may_be_personal(sheet):
        return "a table that may list persons"
    if title := _title(sheet):
        return f"a table titled {title}"
    if names := _column_names(sheet):
        more = len(names) - _COLUMNS_SHOWN
        shown = ", ".join(names[:_COLUMNS_SHOWN])
        return f"a table with the columns {shown}{f' and {more} more' if more > 0 else ''}"
    return "a table with no plain header"


def _title(sheet: Sheet) -> str | None:
    """A cell that stands above the table, and speaks as the titles of statistics do."""
    for row in sheet.head:
        texts = {text for text in row if text and not values.is_note(text)}
        if len(texts) > 2 or any(map(values.is_number, texts)):
            break
        # Two short cells are a narrow table's header.
        titles = [t for t in texts if _STATISTICS.search(t) and (len(texts) == 1 or len(t) > 10)]
        if titles:
            return max(sorted(titles), key=len)[:_LONGEST_TITLE]
    return None


def _column_names(sheet: Sheet) -> list[str]:
    """Of the first wide row, if it is surely a header and not somebody's record."""
    index = next(i for i, row in enumerate(sheet.head) if sum(map(bool, row)) > 1)
    names = [" ".join(cell_text(cell).split()) for cell in sheet.first_rows()[index]]
    pairs = [
        pair
        for row in sheet.head[index + 1 :]
        for pair in zip(sheet.head[index], row, strict=False)
    ]
    heads_figures = any(name and values.is_number(text) for name, text in pairs)
    is_record = any(name and name == text for name, text in pairs) or any(
        re.match("[-+]?[0-9][-0-9.,/: ]*$", name) or may_name_a_person(name) for name in names
    )
    if is_record or not heads_figures:
        return []
    return [name[:_LONGEST_NAME] for name in names if name and name.isprintable()]
