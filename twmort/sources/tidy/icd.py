"""Deaths by ICD code as a plain table: counts, or a row for each death certificate."""

import polars as pl

from twmort.datasets.counts import DAYS_IN_A_YEAR
from twmort.errors import ReadError
from twmort.methods.infants import INFANT_DAYS
from twmort.reference.ages import MOHW_AGE_CODES
from twmort.reference.areas import AREAS, merged_part
from twmort.sources import values
from twmort.sources.columns import found, refuse
from twmort.sources.formats.sheets import Sheet
from twmort.sources.icd.counting import CELL, Grid, extracts
from twmort.sources.icd.stated import (
    ICD_NAMES,
    KEY,
    refuse_faulty_counts,
    set_aside_subtotals,
    set_aside_totals,
)
from twmort.sources.layout import Extract, Layout, NotOurs, Turn
from twmort.sources.records import (
    Header,
    find_header,
    parse,
    parse_counts,
    read_records,
    with_age_labels_split,
)
from twmort.sources.tidy import SOURCE
from twmort.sources.tidy.counts import CHINESE_NAMES, PARSERS

# These may count deaths, and the second kind hardly can.
_VAGUE_COUNTS = ("n", "count")
_OTHER_COUNTS = ("cases", "visits", "admissions", "patients", "freq", "frequency", "人數", "人次")
_ALIASES = (
    CHINESE_NAMES
    | ICD_NAMES
    | dict.fromkeys((*_VAGUE_COUNTS, "death_count"), "deaths")
    | {"日齡": "age_days"}
)
_DEFAULTS = {"source": "", "basis": "occurrence", "age_days": "", "width_days": ""}
_TYPES = dict.fromkeys(("year", "age", "age_width", "age_days", "width_days"), pl.Int16)
_GROUPS = list(dict.fromkeys(group for group in MOHW_AGE_CODES.values() if group[0] is not None))
_FIRST_AGES = [age or 0 for age, _ in _GROUPS]
# From this many rows on, what certificates always have can be asked of them.
_ENOUGH_ROWS = 100


def _header(sheet: Sheet) -> Header | None:
    header = find_header(sheet, ("icd", "area_code"), _ALIASES)
    names = set(header[1] if header else ())
    # Beside a count by cause or site, the codes only describe it.
    is_described = "deaths" in names and not names.isdisjoint({"cause", "site"})
    return header if not is_described and not names.isdisjoint({"deaths", "age"}) else None


def _read(sheet: Sheet) -> list[Extract]:
    header = found(_header(sheet))
    is_counted = "deaths" in header[1]
    _leave_out_others(header[1])
    required = ("year", "area_code", "sex", "age", "icd")
    records = read_records(sheet, header, required, ("age_width", "deaths", *_DEFAULTS))
    deaths = (
        parse_counts(records, "deaths")
        if is_counted
        else pl.repeat(1.0, records.height, eager=True)
    )
    are_certificates = bool(deaths.eq_missing(1).all())
    records = _with_ages(records, header[0] + 1, are_certificates).with_columns(
        pl.col(name).str.replace(r"^\s*$", text)
        if name in records.columns
        else pl.lit(text).alias(name)
        for name, text in _DEFAULTS.items()
    )
    rows = records.with_columns(
        *(
            parse(records, c, PARSERS[c], _TYPES.get(c, pl.String))
            for c in records.columns
            if c in PARSERS
        ),
        part=parse(records, "area_code", merged_part, pl.Int32),
        deaths=deaths,
    ).rename({"age_days": "days", "width_days": "days_width"})
    refuse(
        rows,
        pl.col("age").is_null() & pl.col("age_width").is_not_null(),
        "age is blank but age_width is not; for an unknown age leave both blank",
    )
    refuse(
        rows,
        pl.col("days").is_not_null()
        & (pl.col("age").ne_missing(0) | pl.col("age_width").ne_missing(1)),
        "age_days is for deaths under one year, so age must be 0 and its width 1",
    )
    notes = [
        ("rows_are_deaths", f"it has no column deaths, so its column {name} is taken for deaths")
        for name in sheet.head[header[0]]
        if values.plain(name) in _VAGUE_COUNTS
    ]
    if not are_certificates:
        refuse_faulty_counts(rows)
    elif not is_counted:
        numbers = ", ".join(_numbers_not_read(sheet, header, rows))
        doubt = f", whatever it has under {numbers}" if numbers else ""
        notes.append(
            ("rows_are_deaths", f"it has no column deaths, so each row counts as one death{doubt}")
        )
    is_exact = pl.col("days").is_not_null() & ("width_days" not in header[1])
    rows = _grouped(rows, "days", INFANT_DAYS.tolist(), is_exact)
    days = INFANT_DAYS.tolist() if rows.select(is_exact.any()).item() else []
    rows, totals = set_aside_totals(rows)
    if are_certificates:
        rows, empty = _certificates(rows)
        return extracts(rows, Grid(empty, days), totals, notes)
    rows, subtotals = set_aside_subtotals(rows)
    return extracts(rows, Grid(rows.clear(), days), totals + subtotals, notes)


def _leave_out_others(names: list[str]) -> None:
    if {"sex", "age"}.isdisjoint(names):
        raise NotOurs("a table of deaths by ICD code in totals", "it has no sex and no age")
    for name in () if "deaths" in names else (n for n in names if n in _OTHER_COUNTS):
        raise NotOurs(f"a table of {name} by ICD code", "if those are deaths, name the column so")


def _with_ages(records: pl.DataFrame, header_line: int, are_certificates: bool) -> pl.DataFrame:
    """A certificate's bare age is in completed years."""
    ages = records["age"].unique()
    is_bare = all(values.is_number(text) or not text.strip() for text in ages)
    if not (are_certificates and is_bare and "age_width" not in records.columns):
        return with_age_labels_split(records, header_line)
    age = parse(records, "age", PARSERS["age"], pl.Int16)
    if (age >= 5).sum() >= _ENOUGH_ROWS and (age.filter(age >= 5) % 5 == 0).all():
        raise ReadError(
            "the ages are five years apart, but the header has no column age_width", header_line
        )
    return records.with_columns(
        age_width=pl.when(age.is_null()).then(pl.lit("")).otherwise(pl.lit("1"))
    )


def _numbers_not_read(sheet: Sheet, header: Header, rows: pl.DataFrame) -> list[str]:
    """The columns that could be counts. A table of counts must not be read as one death a row."""
    others = [n for n in header[1] if n and n not in (*PARSERS, "icd") and header[1].count(n) == 1]
    names = []
    for column in read_records(sheet, header, others).drop("line") if others else ():
        counts = column.str.replace_all(r",|\s|\.0+$", "").cast(pl.Int64, strict=False)
        # Serial numbers differ in every row, and a list of causes always has some that are rare.
        if not counts.has_nulls() and counts.is_duplicated().any() and counts.n_unique() > 1:
            names.append(column.name)
    if names and not (rows.height >= _ENOUGH_ROWS and rows.select(KEY).is_duplicated().any()):
        raise NotOurs(
            "a table of counts by ICD code",
            f"no two rows are alike, and column {names[0]} may hold counts; if they are deaths, "
            "name it so, and if each row is one death, add a column deaths of 1s",
        )
    return names


def _certificates(rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """In the ministry's age groups, and with the cells that they cover though nobody died there.

    A cell that is not known is refused here, unquoted, as it could be a name or an address.
    """
    refuse(rows, ~pl.col("area_code").is_in(list(AREAS)), "the area is not a county or township")
    refuse(
        rows,
        ~pl.col("sex").is_in(["male", "female", "unknown"]),
        "the sex is not male, female or unknown",
    )
    rows = _grouped(rows, "age", _FIRST_AGES, pl.col("age_width") == 1)
    groups = pl.DataFrame(_GROUPS, {"age": pl.Int16, "age_width": pl.Int16}, orient="row")
    if rows.drop_nulls("age").join(groups, groups.columns, "anti", nulls_equal=True).height:
        return rows, rows.clear()
    firsts = rows.unique(["source", "year"], keep="first", maintain_order=True)
    firsts = firsts.select("line", *CELL[:-3])
    sexes = pl.DataFrame({"sex": ["male", "female"]})
    for axis in (sexes, groups):
        firsts = firsts.join(axis, how="cross", maintain_order="left_right")
    return rows, firsts


def _grouped(rows: pl.DataFrame, column: str, bounds: list[int], which: pl.Expr) -> pl.DataFrame:
    """Single years or days in the groups that start at `bounds`. The last is open."""
    ends = [*bounds[1:], None]
    groups = {
        each: (first, end and end - first)
        for first, end in zip(bounds, ends, strict=True)
        for each in range(first, end or DAYS_IN_A_YEAR)
    }
    return rows.with_columns(
        pl.when(which)
        .then(
            pl.col(column).replace_strict(
                list(groups), list(side), default=None, return_dtype=pl.Int16
            )
        )
        .otherwise(name)
        .alias(name)
        for name, side in zip(
            (column, f"{column}_width"), zip(*groups.values(), strict=True), strict=True
        )
    )


LAYOUTS = [Layout(f"{SOURCE}_icd", lambda sheet: _header(sheet) is not None, _read, turn=Turn.TIDY)]
