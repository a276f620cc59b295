"""The health ministry's deaths by township, sex and age: by cause (open dataset 5965), or by cancer site."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial

import polars as pl

from twmort.datasets.causes import CANCER_DEATHS, DEATHS_BY_CAUSE
from twmort.datasets.counts import INFANT_DEATHS
from twmort.errors import ReadError
from twmort.progress import spans
from twmort.reference.ages import MOHW_AGE_CODES
from twmort.reference.areas import NATION, from_mohw_code
from twmort.reference.cancer_sites import FIRST_SITE_YEAR, SITE_CODES
from twmort.reference.causes import OTHER, cause_codes
from twmort.sources import values
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout, NotOurs, Turn
from twmort.sources.mohw import same_header
from twmort.sources.records import find_header, parse, parse_counts, read_records

SOURCE, CANCER_SOURCE = "mohw_causes", "mohw_cancer"
COLUMNS = ("year", "county", "cause", "sex", "age_code", "n")
CHINESE_COLUMNS = ("年度別", "鄉鎮市區代碼", "死亡原因", "性別", "年齡代碼", "死亡數")

ALIASES = dict(zip(CHINESE_COLUMNS, COLUMNS, strict=True))
_FILE_NAME = r"dead([0-9]+)\.(?:txt|csv|xlsx?|ods|zip)"


def _header(sheet: Sheet) -> tuple[int, list[str]] | None:
    """A header that lacks one column still counts, so that the file is refused and not passed over."""
    header = find_header(sheet, ("county", "cause"), ALIASES)
    if header is None or (
        {"area_code", "年齡", "年齡組"} & set(header[1]) and "age_code" not in header[1]
    ):
        # A tidy table that also names its counties, or is headed in the code book's words.
        return None
    lacking = set(COLUMNS) - set(header[1])
    if "age_code" in lacking:
        # Its other names are common words, so only the ministry's codes make it ours.
        places = [header[1].index(name) for name in ("county", "cause")]
        rows = [row for row in sheet.head[header[0] + 1 :] if len(row) > max(places)]
        if not all(values.is_number(row[place]) for row in rows[:1] for place in places):
            return None
    return header if len(lacking) <= 1 else None


def _age_code(text: str) -> int:
    code = values.whole_number(text)
    if code not in MOHW_AGE_CODES:
        raise ValueError("is not in the code book (01 to 26, or 99)")
    return code


def _township(year: int, text: str) -> str:
    return from_mohw_code(values.whole_number(text), year) or text.strip()


def _years(sheet: Sheet) -> Iterator[tuple[int, pl.DataFrame, bool]]:
    """Each year, its records with `code`, `sex` and `deaths`, and whether they are by cancer site."""
    records = read_records(sheet, _header(sheet) or (0, []), COLUMNS)
    same_header.leave_out_county_list(parse(records, "county", values.whole_number, pl.Int32))
    records = records.with_columns(
        parse(records, "year", values.year, pl.Int16),
        parse(records, "sex", values.sex, pl.String),
        code=parse(records, "cause", values.whole_number, pl.Int32),
        deaths=parse_counts(records, "n"),
    )
    for part in [records] if records["year"].n_unique() == 1 else records.partition_by("year"):
        year = part["year"][0]
        yield year, part, same_header.has_sites(part, year, sheet.file_name)


def _has_sites(sheet: Sheet) -> bool:
    """A file named for causes is not searched twice. Its reader goes by its rows all the same."""
    if _header(sheet) is None or re.match(_FILE_NAME, sheet.file_name.lower()) or sheet.fault:
        return False
    with suppress(ReadError, NotOurs):
        return any(has_sites for _, _, has_sites in _years(sheet))
    return False


def _read(sheet: Sheet) -> list[Extract]:
    causes, sites, early = [], [], []
    for year, records, has_sites in _years(sheet):
        if not has_sites:
            causes.append(_rows(records, year, cause_codes(year), SOURCE))
            _require_all_causes(causes[-1], sheet.file_name)
        elif year >= FIRST_SITE_YEAR:
            sites.append(_rows(records, year, SITE_CODES, CANCER_SOURCE))
            # Many rows without the other sites are some sites only, or the rows of one cause.
            if records.height >= same_header.ENOUGH_DEATHS:
                _require_all_causes(sites[-1], sheet.file_name)
        else:
            early.append(year)
    if early and not (causes or sites):
        raise NotOurs(*same_header.EARLY_SITES)
    found = [Extract(CANCER_DEATHS, pl.concat(sites))] if sites else []
    if causes:
        rows = pl.concat(causes)
        found += [Extract(DEATHS_BY_CAUSE, rows), Extract(INFANT_DEATHS, _infant_deaths(rows))]
    if sites and re.match(_FILE_NAME, sheet.file_name.lower()):
        found[0].notes.append(
            ("name_contradicts", "it is named for causes, but its deaths are by cancer site")
        )
    if early:
        what, why = same_header.EARLY_SITES
        found[0].notes.append(
            ("unsupported_layout", f"{spans(early)} are {what}, and are left out: {why}")
        )
    return found


def _require_all_causes(rows: pl.DataFrame, name: str) -> None:
    deaths = rows["deaths"].sum()
    if deaths < same_header.ENOUGH_DEATHS or OTHER in rows["cause"]:
        return
    fault = f"none of its {deaths:,.0f} deaths has the code for other causes"
    if re.match(_FILE_NAME, name.lower()):
        raise ReadError(f"{fault}, so it is not the whole file of causes; get it again")
    raise NotOurs(
        "a part of the health ministry's deaths by cause or by cancer site",
        f"{fault}; deliver the whole file, or some causes as a tidy table",
    )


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


def _rows(records: pl.DataFrame, year: int, codes: Mapping[int, str], source: str) -> pl.DataFrame:
    def cause(text: str) -> str:
        return codes.get(values.whole_number(text), text.strip())

    age_code = parse(records, "age_code", _age_code, pl.Int32)
    ages = {code: age for code, (age, _) in MOHW_AGE_CODES.items()}
    widths = {code: width for code, (_, width) in MOHW_AGE_CODES.items()}
    return records.select(
        "line",
        "year",
        "sex",
        "deaths",
        area_code=parse(records, "county", partial(_township, year), pl.String),
        age=age_code.replace_strict(ages, return_dtype=pl.Int16),
        age_width=age_code.replace_strict(widths, return_dtype=pl.Int16),
        cause=parse(records, "cause", cause, pl.String),
        part=100 * parse(records, "county", values.whole_number, pl.Int32) + age_code,
        source=pl.lit(source),
        listing=pl.lit(""),
    )


LAYOUTS = [
    Layout(CANCER_SOURCE, _has_sites, _read, turn=Turn.EARLY),
    Layout(SOURCE, lambda sheet: _header(sheet) is not None, _read, _FILE_NAME),
]
