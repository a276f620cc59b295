"""The health ministry's deaths by township, cause, sex and age (open dataset 5965)."""

from functools import partial

import polars as pl

from twmort.datasets.counts import DEATHS_BY_CAUSE, INFANT_DEATHS
from twmort.errors import ReadError
from twmort.reference.ages import MOHW_AGE_CODES
from twmort.reference.areas import NATION, from_mohw_code
from twmort.reference.causes import OTHER, cause_codes
from twmort.sources import values
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout
from twmort.sources.records import find_header, parse, parse_counts, read_records

SOURCE = "mohw_causes"
COLUMNS = ("year", "county", "cause", "sex", "age_code", "n")
CHINESE_COLUMNS = ("年度別", "鄉鎮市區代碼", "死亡原因", "性別", "年齡代碼", "死亡數")

ALIASES = dict(zip(CHINESE_COLUMNS, COLUMNS, strict=True))
# Below this, a file without "other causes" may be a small extract of the right dataset.
_ENOUGH_DEATHS = 500


def _header(sheet: Sheet) -> tuple[int, list[str]] | None:
    """A header that lacks one column still counts, so that the file is refused and not passed over."""
    header = find_header(sheet, ("county", "cause"), ALIASES)
    if header is None or (
        {"area_code", "年齡", "年齡組"} & set(header[1]) and "age_code" not in header[1]
    ):
        # A tidy table that also names its counties, or is headed in the code book's words.
        return None
    return header if len(set(COLUMNS) - set(header[1])) <= 1 else None


def _age_code(text: str) -> int:
    code = values.whole_number(text)
    if code not in MOHW_AGE_CODES:
        raise ValueError("is not in the code book (01 to 26, or 99)")
    return code


def _township(year: int, text: str) -> str:
    return from_mohw_code(values.whole_number(text), year) or text.strip()


def _cause(year: int, text: str) -> str:
    return cause_codes(year).get(values.whole_number(text), text.strip())


def _read(sheet: Sheet) -> list[Extract]:
    records = read_records(sheet, _header(sheet) or (0, []), COLUMNS)
    records = records.with_columns(parse(records, "year", values.year, pl.Int16))
    parts = [records] if records["year"].n_unique() == 1 else records.partition_by("year")
    rows = pl.concat(_read_year(part, part["year"][0]) for part in parts)
    return [Extract(DEATHS_BY_CAUSE, rows), Extract(INFANT_DEATHS, _infant_deaths(rows))]


def _infant_deaths(rows: pl.DataFrame) -> pl.DataFrame:
    """The nation's deaths before and after four weeks: age codes 1 and 2."""
    code, deaths = pl.col("part") % 100, pl.col("deaths").clip(0)
    cells = pl.DataFrame(
        {
            "sex": ["male", "male", "female", "female"],
            "code": [1, 2] * 2,
            "age": [0, 28] * 2,
            "age_width": [28, None] * 2,
        }
    )
    counted = (
        rows.filter(code <= 2).group_by("year", "sex", code=code.cast(pl.Int64)).agg(deaths.sum())
    )
    return (
        rows.filter(code <= 2)
        .group_by("year", "source", maintain_order=True)
        .agg(pl.col("line").first())
        .join(cells, how="cross", maintain_order="left_right")
        .join(counted, ["year", "sex", "code"], "left", maintain_order="left")
        .with_columns(pl.col("deaths").fill_null(0), area_code=pl.lit(NATION))
    )


def _read_year(records: pl.DataFrame, year: int) -> pl.DataFrame:
    township = parse(records, "county", values.whole_number, pl.Int32)
    if (township < 100).all():
        raise ReadError(
            "its areas are 2-digit counties: this is the ministry's detailed list of causes by "
            "county, not the all-cause file by township",
            records["line"][0],
        )
    age_code = parse(records, "age_code", _age_code, pl.Int32)
    ages = {code: age for code, (age, _) in MOHW_AGE_CODES.items()}
    widths = {code: width for code, (_, width) in MOHW_AGE_CODES.items()}
    rows = records.select(
        "line",
        "year",
        area_code=parse(records, "county", partial(_township, year), pl.String),
        sex=parse(records, "sex", values.sex, pl.String),
        age=age_code.replace_strict(ages, return_dtype=pl.Int16),
        age_width=age_code.replace_strict(widths, return_dtype=pl.Int16),
        cause=parse(records, "cause", partial(_cause, year), pl.String),
        deaths=parse_counts(records, "n"),
        part=100 * township + age_code,
        source=pl.lit(SOURCE),
        listing=pl.lit(""),
    )
    if rows["deaths"].sum() >= _ENOUGH_DEATHS and OTHER not in rows["cause"]:
        raise ReadError(
            f"none of its {rows['deaths'].sum():,.0f} deaths has the code for other causes, so it "
            "is not the all-cause file; the ministry's file of cancer sites has the same header"
        )
    return rows


LAYOUTS = [Layout(SOURCE, lambda sheet: _header(sheet) is not None, _read, r"dead([0-9]+)\.")]
