"""The Human Mortality Database's period files: a title, then columns set apart by spaces."""

import re

import polars as pl

from twmort.errors import ReadError
from twmort.sources.datasets import HMD
from twmort.sources.hmd_countries import country_code
from twmort.sources.layout import Extract, Layout
from twmort.sources.sheets import Sheet, cell_text

_SOURCE = "hmd"
_MEASURES = {
    "Death rates": "death_rate",
    "Deaths": "deaths",
    "Exposure to risk": "exposure",
    "Life expectancy at birth": "life_expectancy",
}
_TITLE = re.compile(
    rf"(?P<country>.+?), *(?P<kind>{'|'.join(_MEASURES)}|Life tables) *"
    r"\(period,? *(?P<grid>[0-9]+x[0-9]+)\)(?:, *(?P<sex>Female|Male|Total))?"
)
_SEXES = {"Female": "female", "Male": "male", "Total": "both"}
_TABLE_MEASURES = {"mx": "death_rate", "ex": "life_expectancy"}
_HEADERS = (
    ["Year", "Age", *_SEXES],
    ["Year", *_SEXES],
    ["Year", "Age", "mx", "qx", "ax", "lx", "dx", "Lx", "Tx", "ex"],
)
_OPEN_AGE = 110
_MISSING = "."


def _opening(sheet: Sheet) -> list[str]:
    """The first lines that are not blank."""
    lines = (sheet.delimiter.join(map(cell_text, row)).strip() for row in sheet.first_rows())
    return [line for line in lines if line]


def _title(sheet: Sheet) -> re.Match[str] | None:
    return _TITLE.match(_opening(sheet)[0]) if sheet.delimiter and _opening(sheet) else None


def _is_single(sheet: Sheet) -> bool:
    if title := _title(sheet):
        return title["grid"] == "1x1"
    return bool(sheet.delimiter) and any(line.split() in _HEADERS for line in _opening(sheet)[:1])


def _is_grouped(sheet: Sheet) -> bool:
    return (title := _title(sheet)) is not None and title["grid"] != "1x1"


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
            value=_parse(records, column, r"^-?[0-9]+\.?[0-9]*$", pl.Float64, "a number"),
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
    lines = (
        sheet.cells()
        .select("line", words=pl.col("cells").list.join(sheet.delimiter).str.extract_all(r"\S+"))
        .filter(pl.col("words").list.len() > 0)
    )
    if lines.height < 3:
        raise ReadError("there is a title but no data", 1)
    (header_line, header), body = lines.row(1), lines[2:]
    if header not in _HEADERS:
        raise ReadError("this is not one of the Human Mortality Database's headers", header_line)
    for line, words in body.filter(pl.col("words").list.len() != len(header)).head(1).rows():
        raise ReadError(f"there are {len(words)} values for {len(header)} columns", line)
    records = body.select("line", **{c: pl.col("words").list.get(i) for i, c in enumerate(header)})
    # In a year when its borders moved, a country is given before (-) and after (+) the change.
    return records.filter(~pl.col("Year").str.contains("^[0-9]{4}-$"))


def _parse(
    records: pl.DataFrame, column: str, pattern: str, dtype: type[pl.DataType], what: str
) -> pl.Series:
    text = records[column]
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
    Layout(_SOURCE, _is_single, _read),
    # The database's zip files repeat each figure over five and ten years.
    Layout("hmd_grouped", _is_grouped, lambda sheet: []),
]
