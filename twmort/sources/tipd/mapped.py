"""TIPD's files, in the layouts that the settings describe.

Rows are summed here into the whole and its one-way breakdowns, so no person's row goes further. A
message quotes a value only if it can identify nobody.
"""

import re
from collections.abc import Callable, Sequence
from datetime import date
from fnmatch import fnmatchcase
from functools import partial
from typing import Any

import polars as pl

from twmort.datasets.tipd import COUNTS, SOURCE, TIPD
from twmort.errors import ReadError
from twmort.reference.groups import DIMENSIONS, INDIGENOUS
from twmort.reference.text import normalise
from twmort.settings.tipd import MappedLayout
from twmort.sources import values
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout, Turn
from twmort.sources.records import read_records
from twmort.sources.tipd import values as tipd_values
from twmort.sources.tipd.identifiers import may_show

_CODED = ("sex", "survival", *DIMENSIONS)
_IGNORED, _UNKNOWN = "ignored", "unknown"
_SEXES = ("male", "female")


def layouts(mappings: Sequence[MappedLayout], file: str) -> list[Layout]:
    """The layouts that a file of this name may have."""
    named = [mapping for mapping in mappings if _matches(mapping.files, file)]
    return [
        Layout(
            f"{SOURCE}:{each.name}",
            partial(_fits, each),
            partial(_read, each, named, file),
            turn=Turn.MAPPING,
        )
        for each in named
    ]


def _matches(pattern: str, name: str) -> bool:
    """A pattern may be for the name alone, or for the name with its folders."""
    names = (name, re.split(r"[/\\]", name)[-1])
    return any(fnmatchcase(each.lower(), pattern.lower()) for each in names)


def _header(mapping: MappedLayout, sheet: Sheet) -> tuple[int, list[str]] | None:
    wanted = set(map(normalise, mapping.named_columns.values()))
    return next(((i, row) for i, row in enumerate(sheet.head) if wanted <= set(row)), None)


def _fits(mapping: MappedLayout, sheet: Sheet) -> bool:
    return _header(mapping, sheet) is not None


def _read(
    mapping: MappedLayout, rivals: Sequence[MappedLayout], file: str, sheet: Sheet
) -> list[Extract]:
    if len(fitting := [each.name for each in rivals if _fits(each, sheet)]) > 1:
        raise ReadError(
            f"the layouts {' and '.join(fitting)} in twmort.toml all fit it; "
            "give each a files pattern that tells them apart"
        )
    table = _Table(mapping, sheet)
    coded = [role for role in _CODED if role in mapping.named_columns]
    for role in coded:
        table.leave_out_ignored(role)
    table.leave_out_ignored("age")

    ages = partial(table.parse, "age", dtype=pl.Int16)
    group = partial(tipd_values.age_group, open_age=mapping.open_age)
    rows = table.records.select(
        "line",
        *(table.decode(role) for role in coded),
        *_period(mapping, table, file, sheet),
        *(
            table.parse(role, values.number, pl.Float64)
            for role in ("count", *COUNTS)
            if role in mapping.named_columns
        ),
        age=ages(lambda text: group(table.meaning("age", text) or text)[0]),
        age_width=ages(lambda text: group(table.meaning("age", text) or text)[1]),
        unknown_code=pl.coalesce(table.unknown_codes(role) for role in coded),
    )
    if "survival" in coded:
        count = pl.col("count") if mapping.rows == "counts" else pl.lit(1.0)
        left = (pl.col("survival") == "left").fill_null(False)
        rows = rows.with_columns(population=count, leavers=pl.when(left).then(count).otherwise(0.0))
    if rows.is_empty():
        raise ReadError(f"the codes of layout {mapping.name} leave out every row as ignored")
    return [Extract(TIPD, _sum_by_group(rows))]


class _Table:
    """A sheet's records, with the columns named by their roles."""

    def __init__(self, mapping: MappedLayout, sheet: Sheet) -> None:
        index, names = _header(mapping, sheet) or (0, [])
        self._names = mapping.named_columns
        roles = {normalise(name): role for role, name in self._names.items()}
        header = [roles.get(name, name and "other") for name in names]
        self.records = read_records(sheet, (index, header), self._names, coded=(*_CODED, "age"))
        self._labels = {role: sheet.labels.get(header.index(role), {}) for role in self._names}
        self._codes = {
            role: {_spelling(code): meaning for code, meaning in codes.items()}
            for role, codes in mapping.codes.model_dump().items()
        }

    def meaning(self, role: str, text: str) -> str | None:
        """What the mapping makes of a value, or else of its label in a Stata file."""
        codes, label = self._codes[role], self._labels[role].get(text, text)
        by_code, by_label = codes.get(_spelling(text)), codes.get(_spelling(label))
        if (
            role == "sex"
            and label != text
            and not values.is_number(label)
            and values.sex(label) in _SEXES
        ):
            by_label = by_label or values.sex(label)
        if by_code and by_label and by_code not in (by_label, _IGNORED):
            raise ValueError(f"is {by_label} by its label, but {by_code} by the codes")
        if meaning := by_code or by_label:
            return meaning
        if role == "age":
            return label
        if role == "sex" and not codes and values.sex(label) in (*_SEXES, _UNKNOWN):
            return values.sex(label)
        return _UNKNOWN if role != "survival" and not text.strip() else None

    def decode(self, role: str) -> pl.Series:
        return self.parse(role, partial(self.meaning, role), pl.String)

    def leave_out_ignored(self, role: str) -> None:
        self.records = self.records.filter(self.decode(role).ne_missing(_IGNORED))

    def unknown_codes(self, role: str) -> pl.Series:
        """Words for each value that has no meaning, and null for the rest."""
        rows = dict(self.records[role].value_counts(name="rows").iter_rows())
        return self.parse(
            role,
            lambda text: None if self.meaning(role, text) else self._quote(role, text, rows[text]),
            pl.String,
        )

    def parse(self, role: str, parser: Callable[[str], Any], dtype: type[pl.DataType]) -> pl.Series:
        texts = self.records[role]
        distinct, parsed = texts.unique(maintain_order=True), []
        for text in distinct:
            try:
                parsed.append(parser(text))
            except ValueError as error:
                lines = self.records.filter(texts == text)["line"]
                raise ReadError(
                    f"{self._quote(role, text, len(lines))} {error}; "
                    "correct the file, or its layout in twmort.toml",
                    lines[0],
                ) from None
        new = pl.Series(parsed, dtype=dtype)
        return texts.replace_strict(distinct, new, return_dtype=dtype).cast(dtype)

    def _quote(self, role: str, text: str, rows: int) -> str:
        column, text = self._names[role], text.strip()
        return f"{column} {text!r}" if may_show(column, text, rows) else f"the value of {column}"


def _spelling(code: str) -> str:
    """Excel and Stata make the number 1 of the code `01`, and exports make `1.0` of that."""
    return re.sub(r"^0*(\d+?)(?:\.0+)?$", r"\1", normalise(code))


def _period(
    mapping: MappedLayout, table: _Table, file: str, sheet: Sheet
) -> list[pl.Series] | list[pl.Expr]:
    if mapping.columns.period_start:
        return [table.parse(role, values.day, pl.Date) for role in TIPD.scope]
    dates = mapping.period or _period_by_name(mapping, file, sheet)
    return [pl.lit(day).alias(role) for role, day in zip(TIPD.scope, dates, strict=True)]


def _period_by_name(mapping: MappedLayout, file: str, sheet: Sheet) -> list[date]:
    """A sheet's name comes before the file's."""
    for name in filter(None, (sheet.name, file)):
        found = sorted(pattern for pattern in mapping.periods if _matches(pattern, name))
        if len(found) > 1:
            raise ReadError(
                f"the periods {' and '.join(found)} of layout {mapping.name} all match its name; "
                "narrow them in twmort.toml"
            )
        if found:
            return mapping.periods[found[0]]
    raise ReadError(
        f"none of the periods of layout {mapping.name} matches its name; add one in twmort.toml"
    )


def _sum_by_group(rows: pl.DataFrame) -> pl.DataFrame:
    """Faulty counts are kept apart by `part`, so that a sum cannot hide them from the suite."""
    population, leavers = map(pl.col, COUNTS)
    rows = rows.with_columns(
        part=pl.when(population.is_null() | leavers.is_null())
        .then(1)
        .when((population < 0) | (leavers < 0))
        .then(2)
        .when(leavers > population)
        .then(3)
        .otherwise(0)
    )
    sound = rows.filter(pl.col("part") == 0, pl.col("unknown_code").is_null())
    groups = [rows.with_columns(population_group=pl.lit(INDIGENOUS))] + [
        sound.filter(pl.col(name) != _UNKNOWN).with_columns(
            population_group=pl.lit(f"{name}:") + pl.col(name)
        )
        for name in DIMENSIONS
        if name in rows.columns
    ]
    keys = [*TIPD.keys, "unknown_code", "part"]
    sums = [pl.when(pl.col(c).is_not_null().all()).then(pl.col(c).sum()) for c in COUNTS]
    return (
        pl.concat(each.group_by(keys).agg(*sums, pl.col("line").min()) for each in groups)
        .sort("line", "population_group")
        .with_columns(source=pl.lit(SOURCE))
    )
