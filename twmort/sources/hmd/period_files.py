"""The Human Mortality Database's period files: a title, then columns set apart by spaces."""

import re
from itertools import pairwise

import polars as pl

from twmort.datasets.comparisons import HMD
from twmort.errors import ReadError
from twmort.reference.hmd_countries import country_code
from twmort.sources.formats.sheets import HEAD_ROWS, Sheet, cell_text
from twmort.sources.layout import Extract, Layout, NotOurs, Turn

_SOURCE = "hmd"
_MEASURES = {
    "Death rates": "death_rate",
    "Deaths": "deaths",
    "Exposure to risk": "exposure",
    "Life expectancy at birth": "life_expectancy",
}
_TITLE = re.compile(
    rf"(?P<country>.{{1,100}}?)[, ]+(?P<kind>{'|'.join(_MEASURES)}|Life tables) *"
    r"\(period,? *(?P<grid>[0-9]+x[0-9]+)\)(?:[, ]+(?P<sex>Female|Male|Total))?"
)
# How Japan's own database signs its titles: `ver.005_002 JMD(IPSS)`.
_JMD = re.compile(r"jmd|ipss|ver\.[0-9]{3}_[0-9]{3}")
_SEXES = {"Female": "female", "Male": "male", "Total": "both"}
_TABLE_MEASURES = {"mx": "death_rate", "ex": "life_expectancy"}
_HEADERS = (
    ["Year", "Age", *_SEXES],
    ["Year", *_SEXES],
    ["Year", "Age", "mx", "qx", "ax", "lx", "dx", "Lx", "Tx", "ex"],
)
_NAMES = {name.lower(): name for name in ("Year", "Age", *_SEXES, *_TABLE_MEASURES)}
_OPEN_AGE = 110
_MISSING = "."
# A spreadsheet writes small rates with an exponent.
_NUMBER = r"^-?[0-9]+\.?[0-9]*([eE]-[0-9]{1,2})?$"


def _opening(sheet: Sheet) -> list[str]:
    """The first lines. A spreadsheet may have split them anywhere, so cells are joined by spaces."""
    return [" ".join(" ".join(map(cell_text, row[:40])).split()) for row in sheet.first_rows()]


def _title(sheet: Sheet) -> re.Match[str] | None:
    if not any("(period" in text for _, texts in sheet.words for text in texts):
        return None
    return next(filter(None, map(_TITLE.match, _opening(sheet))), None)


def _is_header(words: list[str]) -> bool:
    """The database's columns in any order or case, with or without others."""
    return any({name.lower() for name in h} <= {w.lower() for w in words} for h in _HEADERS)


def _is_single(sheet: Sheet) -> bool:
    if title := _title(sheet):
        return title["grid"] == "1x1"
    first = next((row for row in sheet.head if any(row)), [])
    return "".join(first) in {"".join(header).lower() for header in _HEADERS}


def _is_grouped(sheet: Sheet) -> bool:
    return (title := _title(sheet)) is not None and title["grid"] != "1x1"


def _is_jmd(sheet: Sheet) -> bool:
    lines = ["".join(sheet.head[index]) for index, _ in sheet.words]
    return any(_JMD.search(a) and b.startswith("year") for a, b in pairwise(lines))


def _leave_out_jmd(sheet: Sheet) -> list[Extract]:
    raise NotOurs(
        "a file of the Japanese Mortality Database",
        "it has the Human Mortality Database's layout but its own methods; deliver that one's JPN",
    )


def _read(sheet: Sheet) -> list[Extract]:
    title = _title(sheet)
    if title is None:
        raise ReadError(
            "this Human Mortality Database file has lost its title line, which names the country "
            "and the measure; download it again",
            1,
        )
    records = _records(sheet)
    if title["kind"] == "Life tables":
        if title["sex"] is None:
            raise ReadError("the title does not say which sex the life table is for", 1)
        # The sexes come in three files, none of which replaces another.
        sex = _SEXES[title["sex"]]
        source = f"{_SOURCE}_life_table_{sex}"
        series = {column: (measure, sex) for column, measure in _TABLE_MEASURES.items()}
    else:
        source = _SOURCE
        series = {column: (_MEASURES[title["kind"]], sex) for column, sex in _SEXES.items()}
    at_birth = title["kind"] == "Life expectancy at birth"
    for column in [*series, *([] if at_birth else ["Age"])]:
        if column not in records.columns:
            raise ReadError(f"the header has no column {column}, which the title promises", 1)

    keys = records.select(
        "line",
        year=_parse(records, "Year", r"^[0-9]{4}\+?$", pl.Int16, "a year"),
        age=pl.lit(0) if at_birth else _parse(records, "Age", r"^[0-9]+\+?$", pl.Int16, "an age"),
    )
    if not at_birth:
        _refuse_missing_ages(keys)
    rows = pl.concat(
        keys.with_columns(
            measure=pl.lit(measure),
            sex=pl.lit(sex),
            value=_parse(records, column, _NUMBER, pl.Float64, "a number"),
        )
        for column, (measure, sex) in series.items()
    ).with_columns(
        age_width=pl.when(pl.col("age") < _OPEN_AGE, pl.col("measure") != "life_expectancy").then(
            1
        ),
        country=pl.lit(country_code(title["country"])),
        source=pl.lit(source),
    )
    return [Extract(HMD, rows)]


def _records(sheet: Sheet) -> pl.DataFrame:
    """`line`, and the text of each column that the header names."""
    text = sheet.cells().select("line", text=pl.col("cells").list.join(" "))
    if (text["text"].str.len_bytes() != text["text"].str.len_chars()).any():
        text = text.with_columns(pl.col("text").str.normalize("NFKC"))
    lines = text.select("line", words=pl.col("text").str.extract_all(r"\S+")).filter(
        pl.col("words").list.len() > 0
    )
    opening = lines.head(HEAD_ROWS).rows()
    index = next((i for i, (_, words) in enumerate(opening) if _is_header(words)), None)
    if index is None and lines.height > 2:
        raise ReadError("this is not one of the Human Mortality Database's headers", opening[1][0])
    body = lines[0:0] if index is None else lines[index + 1 :]
    # Notes below start with a word, where a record, even a cut one, starts with a number.
    numbered = body["words"].list.first().str.contains(r"^[0-9.]+[-+]?$").arg_true()
    if index is None or numbered.is_empty():
        raise ReadError("there is a title but no data", 1)
    header = [_NAMES.get(word.lower(), word) for word in opening[index][1]]
    has_numbers = pl.col("words").list.eval(pl.element().str.contains("^[0-9.]+$")).list.sum() > 2
    body = pl.concat([body[: numbered[-1] + 1], body[numbered[-1] + 1 :].filter(has_numbers)])
    for line, words in body.filter(pl.col("words").list.len() != len(header)).head(1).rows():
        raise ReadError(f"there are {len(words)} values for {len(header)} columns", line)
    if repeated := [name for name in _NAMES.values() if header.count(name) > 1]:
        raise ReadError(f"the header has column {repeated[0]} twice", opening[index][0])
    records = body.select(
        "line",
        **{c: pl.col("words").list.get(i) for i, c in enumerate(header) if c in _NAMES.values()},
    )
    # In a year when its borders moved, a country is given before (-) and after (+) the change.
    return records.filter(~pl.col("Year").str.contains("^[0-9]{4}-$"))


def _parse(
    records: pl.DataFrame, column: str, pattern: str, dtype: type[pl.DataType], what: str
) -> pl.Series:
    text = records[column]
    if text.str.contains(",", literal=True).any():
        grouped = text.str.contains(r"^[1-9][0-9]{0,2}((,[0-9]{3})+\.[0-9]+|(,[0-9]{3}){2,})$")
        text = text.str.replace_all(",", "").zip_with(grouped, text)
    parsed = text.str.strip_suffix("+").cast(dtype, strict=False)
    faulty = ~text.str.contains(pattern) | parsed.is_null()
    if dtype is pl.Float64:
        faulty &= text != _MISSING
    for line, value in records.filter(faulty).select("line", column).head(1).rows():
        raise ReadError(f"{column} {value!r} is not {what}", line)
    return parsed


def _refuse_missing_ages(keys: pl.DataFrame) -> None:
    age = pl.col("age")
    years = keys.group_by("year").agg(
        pl.col("line").max(), whole=(age.n_unique() == _OPEN_AGE + 1) & (age.max() == _OPEN_AGE)
    )
    for year, line, _ in years.filter(~pl.col("whole")).sort("line").head(1).rows():
        raise ReadError(
            f"{year} does not have the ages 0 to {_OPEN_AGE}+; the file may be cut", line
        )


LAYOUTS = [
    Layout("jmd", _is_jmd, _leave_out_jmd, turn=Turn.EARLY),
    Layout(_SOURCE, _is_single, _read),
    # The database's zip files repeat each figure over five and ten years.
    Layout("hmd_grouped", _is_grouped, lambda sheet: []),
]
