"""Tables with one header row and one record per line."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any

import polars as pl

from twmort.datasets import DATASETS
from twmort.errors import ReadError
from twmort.reference.ages import find_age_group
from twmort.reference.areas import find_area
from twmort.reference.eras import ROC_OFFSET
from twmort.sources import values
from twmort.sources.formats.locales import undo_locale
from twmort.sources.formats.sheets import Sheet, fold
from twmort.sources.labels import with_labels
from twmort.sources.periods import Period, period_from_name

Header = tuple[int, list[str]]
TOTAL_ROW = "this is a total row; remove it, or it would be counted twice"

# `Area Code` has lost its space by now, and stands for `area_code`.
_COLUMNS = {"age_code", *(d.tidy_name(column) for d in DATASETS.values() for column in d.columns)}
_SPELLINGS = {fold(column): column for column in _COLUMNS}
# A year on its own, not one in a date.
_TITLE_YEAR = re.compile(
    r"(?<![0-9])[0-9]{2,4}(?=年(?![0-9]+月[0-9]+日))|(?<![0-9/.-])(?:19|20)[0-9]{2}(?![0-9/.年-])"
)
_MOST_NOTES = 200
# What a thousands separator leaves when it is not quoted.
_SPLIT_NUMBER = r"(^|,)[1-9][0-9]{0,2},[0-9]{3}(,|$)"


def header_names(row: Sequence[str], aliases: Mapping[str, str] | None = None) -> list[str]:
    """A row of the head, with each known column under its own name."""
    spellings = _spellings((), aliases)
    return [spellings.get(fold(text), text) for text in row]


def _spellings(required: Collection[str], aliases: Mapping[str, str] | None) -> dict[str, str]:
    return {
        **_SPELLINGS,
        **{fold(name): name for name in required},
        **{fold(alias): name for alias, name in (aliases or {}).items()},
    }


def find_header(
    sheet: Sheet, required: Collection[str], aliases: Mapping[str, str] | None = None
) -> Header | None:
    """The first row that holds all the required names, and its names.

    Where the next row gives them again, as in another language, that row ends the header.
    """
    spellings, found = _spellings(required, aliases), None
    for index, texts in sheet.words:
        if found and index > found[0] + 1:
            break
        if set(required) <= {spellings.get(folded, text) for text, folded in texts.items()}:
            names = [spellings.get(texts.get(text, text), text) for text in sheet.head[index]]
            if found is None:
                found = index, names
            elif all(names.index(name) == found[1].index(name) for name in required):
                found = index, found[1]
    return found


def read_records(
    sheet: Sheet,
    header: Header,
    required: Collection[str],
    optional: Collection[str] = (),
    coded: Collection[str] = (),
) -> pl.DataFrame:
    """`line` and the named columns as text.

    Empty rows, repeats of the header and notes below the table are left out. A required `year` that
    the header lacks is taken from the sheet's or the file's name, and with it the `month`.
    Labels such as `5-9` and `85+` in `age` become numbers in a required `age` and `age_width`.
    A Stata file's value labels stand in for its codes, except in the `coded` columns.
    """
    index, names = header
    supplied = _period_columns(sheet, header, required, optional)
    by_age = {"age", "age_width"} <= set(required)
    implied = [*supplied, *(["age_width"] if by_age else [])]
    if absent := [name for name in required if name not in (*names, *implied)]:
        raise ReadError(f"the header has no column {', '.join(absent)}", index + 1)
    wanted = [name for name in dict.fromkeys((*required, *optional)) if name in names]
    if repeated := [name for name in wanted if names.count(name) > 1]:
        raise ReadError(f"the header has column {repeated[0]} twice", index + 1)
    width = max(position for position, name in enumerate(names) if name) + 1

    plain = sheet.plain_body(index)
    if plain is not None and plain.width >= width and _is_blank(plain[:, width:]):
        lines = pl.int_range(index + 2, index + 2 + plain.height, dtype=pl.UInt32, eager=True)
        columns = plain.get_columns()
        records = pl.DataFrame({"line": lines, **{n: columns[names.index(n)] for n in wanted}})
    else:
        body = _body(sheet, index, width)
        if body.is_empty():
            raise ReadError("there is a header but no data; the file may be cut short", index + 1)
        _refuse_ragged(sheet, body, width)
        cells = pl.col("cells")
        records = body.select("line", *(cells.list.get(names.index(n)).alias(n) for n in wanted))
    labels = {
        n: each for n in wanted if n not in coded and (each := sheet.labels.get(names.index(n)))
    }
    records = with_labels(records, labels, names) if labels else records
    records = undo_locale(records, sheet.delimiter)
    if by_age:
        records = with_age_labels_split(records, index + 1)
    return records.with_columns(pl.lit(text).alias(name) for name, text in supplied.items())


def _is_blank(columns: pl.DataFrame) -> bool:
    return all((column == "").all() for column in columns)


def _period_columns(
    sheet: Sheet, header: Header, required: Collection[str], optional: Collection[str]
) -> dict[str, str]:
    if "year" in header[1] or "year" not in required:
        return {}
    period = named_period(sheet, header, "year")
    takes_month = period.month and "month" not in header[1] and "month" in (*required, *optional)
    return {"year": str(period.year), **({"month": str(period.month)} if takes_month else {})}


def named_period(sheet: Sheet, header: Header, column: str) -> Period:
    """The period of a table that lacks the column for it. A title must not say otherwise."""
    period = period_from_name(sheet, f"the header has no column {column}", header[0] + 1)
    for line, row in enumerate(sheet.head[: header[0]], 1):
        years = {int(digits) for digits in _TITLE_YEAR.findall(" ".join(row))}
        if years and years.isdisjoint({period.year, period.year - ROC_OFFSET}):
            raise ReadError(
                f"the title says {min(years)} and the name says {period}; add a column {column}",
                line,
            )
    return period


def _body(sheet: Sheet, index: int, width: int) -> pl.DataFrame:
    """The rows below the header that hold records."""
    table, cells = sheet.cells(), pl.col("cells")
    body = table.slice(index + 1)
    # Most rows start with a digit, and only the rest need a closer look.
    odd = body.filter(~cells.list.first().str.contains(r"^[0-9]+$").fill_null(False))
    if odd.is_empty():
        return body
    text = cells.list.join("").str.replace_all(r"[\s\x{feff}]", "")
    headers = table.slice(max(index - 1, 0), min(index + 1, 2)).filter(cells.list.len() >= width)
    extra = odd.filter((text == "") | text.is_in(headers.select(text).to_series().implode()))
    body = body.filter(~pl.col("line").is_in(extra["line"].implode()))
    return body.head(body.height - _count_notes(sheet, body, width))


def _count_notes(sheet: Sheet, body: pl.DataFrame, width: int) -> int:
    """How many of the last rows are notes. A row that could be a damaged record is not."""
    notes = 0
    for line, row in body.tail(_MOST_NOTES).reverse().iter_rows():
        filled = [text.strip() for text in row if text.strip()]
        is_marked = values.is_note(filled[0]) and sum(map(values.is_number, filled)) < 2
        if not (is_marked or _is_prose(filled, width)):
            break
        above = body.filter(pl.col("line") < line)
        if _is_like_those(above, row):
            break
        # Where records start with words, a cut leaves what looks like a note.
        follows = not above.is_empty() and above["line"][-1] == line - 1
        may_be_cut = sheet.unfinished and follows and not notes and not is_marked
        if may_be_cut and _is_prose(above["cells"][0][:1], 2):
            break
        notes += 1
    return notes


def _is_prose(filled: Sequence[str], width: int) -> bool:
    """Words in one cell, or a sentence that its commas have split."""
    return (
        len(filled) < width
        and any(letter.isalpha() for letter in filled[0])
        and (len(filled) == 1 or " " in filled[0] or not any(map(values.is_number, filled)))
    )


def _is_like_those(above: pl.DataFrame, row: list[str]) -> bool:
    """Whether the row starts as a record does, or has a value that records have in its column."""
    (start, first), *others = [(i, text.strip()) for i, text in enumerate(row) if text.strip()]
    if find_area(first) or values.is_year(first):
        return True
    # Other notes, which may repeat each other, are no records.
    cells = above["cells"].tail(5000)
    records = cells.filter(cells.list.eval(pl.element().str.strip_chars() != "").list.sum() > 2)

    def column(position: int) -> pl.Series:
        return records.list.get(position, null_on_oob=True).str.strip_chars()

    return bool(column(start).str.starts_with(first).any()) or any(
        text in column(position) for position, text in others[:100]
    )


def _refuse_ragged(sheet: Sheet, body: pl.DataFrame, width: int) -> None:
    cells, lengths = pl.col("cells"), body["cells"].list.len()
    for line, row in body.filter(lengths < width).head(1).iter_rows():
        if any(map(values.is_total, row)):
            raise ReadError(TOTAL_ROW, line)
        raise ReadError(
            f"the line has {len(row)} of {width} fields; the file may be cut short", line
        )
    long = body.filter(lengths > width)
    if long.is_empty():
        return
    overflows = cells.list.slice(width).list.join("").str.strip_chars() != ""
    if sheet.delimiter == ",":
        # The surplus can hide in a last column that is otherwise blank.
        overflows |= (cells.list.len() > lengths.min()) & (
            cells.list.join(",").str.contains(_SPLIT_NUMBER)
            & (cells.list.get(width - 1).str.strip_chars() != "")
            & pl.lit(
                (body.filter(lengths == lengths.min())["cells"].list.get(width - 1) == "").any()
            )
        )
    for line, _ in long.filter(overflows).head(1).iter_rows():
        advice = "; a number such as 1,234 needs quotes" if sheet.delimiter == "," else ""
        raise ReadError(f"the line has more fields than the header's {width}{advice}", line)


def parse(
    records: pl.DataFrame, column: str, parser: Callable[[str], Any], dtype: type[pl.DataType]
) -> pl.Series:
    """Parse each distinct text of a column once. A failure names the first line that has it."""
    texts = records[column]
    distinct = texts.drop_nulls().unique(maintain_order=True)
    parsed = []
    for text in distinct:
        try:
            parsed.append(parser(text))
        except ValueError as error:
            row = records.filter(texts == text).row(0, named=True)
            reason = f"{column} {text.strip()[:80]!r} {error}"
            raise ReadError(reason + _likely_cause(column, text, row), row["line"]) from error
    positions = texts.cast(pl.Enum(distinct)).to_physical()
    return pl.Series(column, parsed, dtype).gather(positions)


def _likely_cause(column: str, text: str, row: dict[str, Any]) -> str:
    texts = [cell for cell in row.values() if isinstance(cell, str)]
    if re.search("(?<![a-z])age|年齡", column.lower()) and values.looks_like_date(text):
        return f"; {values.AGE_AS_DATE}"
    if values.is_total(text) or (not text.strip() and any(map(values.is_total, texts))):
        return f"; {TOTAL_ROW}"
    if not text.strip() and 2 * sum(not cell.strip() for cell in texts) > len(texts):
        return "; if this is a total row, remove it"
    return ""


def parse_counts(records: pl.DataFrame, column: str) -> pl.Series:
    """A column of counts, null where one is missing."""
    plain = records[column].cast(pl.Int64, strict=False)
    if plain.has_nulls():
        return parse(records, column, values.number, pl.Float64)
    return plain.cast(pl.Float64)


def with_age_labels_split(records: pl.DataFrame, header_line: int) -> pl.DataFrame:
    """`age` and `age_width` as the text of numbers, where `age` has labels or stands alone."""
    if "age_width" in records.columns and not any(map(_is_label, records["age"].unique())):
        return records
    ages = _split_age_labels(records, header_line)
    return records.with_columns(each.cast(pl.String).fill_null("") for each in ages)


def _is_label(text: str) -> bool:
    return not values.is_number(text) and find_age_group(text) is not None


def _split_age_labels(records: pl.DataFrame, header_line: int) -> tuple[pl.Series, pl.Series]:
    """An unknown age has neither `age` nor `age_width`, and an open group has no width."""
    label = values.age_label
    age = parse(records, "age", lambda text: label(text)[0], pl.Int16)
    labelled = parse(records, "age", lambda text: label(text)[1], pl.Int16)
    is_group = parse(records, "age", lambda text: label(text)[2], pl.Boolean)
    stated = pl.repeat(None, records.height, dtype=pl.Int16, eager=True)
    if "age_width" in records.columns:
        stated = parse(
            records, "age_width", partial(values.whole_or_blank, values.OLDEST), pl.Int16
        )
    if is_group.any() and stated.is_null().all():
        # A bare number among labels is a single year, unless all of them are five years apart.
        single = age.filter(~is_group & (age >= 5)).drop_nulls().unique()
        if len(single) < 2 or (single % 5 != 0).any():
            return age, labelled.alias("age_width")
    elif "age_width" in records.columns:
        clash = is_group & stated.is_not_null() & stated.ne_missing(labelled)
        for row in records.filter(clash).head(1).iter_rows(named=True):
            raise ReadError(
                f"age {row['age'].strip()!r} contradicts age_width {row['age_width'].strip()!r}",
                row["line"],
            )
        return age, labelled.zip_with(is_group, stated).alias("age_width")
    elif age.is_null().all():
        return age, stated.alias("age_width")
    raise ReadError(
        "the header has no column age_width, and the ages are not labels such as 5-9 and 85+",
        header_line,
    )
