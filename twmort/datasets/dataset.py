"""What a dataset declares. Shared code asks the declaration, and never which dataset it has."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

import polars as pl

from twmort.datasets.belief import Belief
from twmort.datasets.precedence import FOR_COUNTS, LATER_FILE, Criterion, Precedence
from twmort.datasets.tidy import Tidy
from twmort.reference.causes import CAUSES, find_cause

# The columns that datasets share. Any other is a float, unless its dataset gives it a type.
TYPES: dict[str, type[pl.DataType]] = {
    "year": pl.Int16,
    "month": pl.Int8,
    "week": pl.Int8,
    "day": pl.Int8,
    "date": pl.Date,
    "area_code": pl.String,
    "country": pl.String,
    "station": pl.String,
    "sex": pl.String,
    "age": pl.Int16,
    "age_width": pl.Int16,
    "cause": pl.String,
    "basis": pl.String,
    "measure": pl.String,
    # Empty in a full list of causes, which stands or falls as one; else the row's own cause.
    "listing": pl.String,
    "source": pl.String,
    "sheet": pl.String,
    "line": pl.Int32,
    # Tells apart rows that share a key for good reason, such as two areas that have since merged.
    "part": pl.Int32,
}
LINEAGE = ("source", "sheet", "line", "part")


class Label(NamedTuple):
    english: str
    chinese: str


class Source(NamedTuple):
    """When an agency's file is expected."""

    # After a period's end. None for a source that has ended, or that others make unnecessary.
    days_due: int | None = None
    # The months between its periods, where they are not the dataset's.
    every: int | None = None
    # Whether each file is of every township, however few of them it has rows for.
    is_nationwide: bool = False


class CauseList(NamedTuple):
    """What the key `cause` holds. In every list, `all` is the total and `other` the rest."""

    # Empty for codes that their reader checks.
    names: tuple[str, ...] = ()
    # The name for a label, if it has one.
    find: Callable[[str], str | None] = lambda label: None
    are_all_deaths: bool = True


SHORT_LIST = CauseList(CAUSES, find_cause)


class Wording(NamedTuple):
    """How the generic rules' messages name things. Each is filled in from the offending row.

    By default they list the columns, as in `year {year}, ward {ward}`.
    """

    row: str = ""
    # The rows of one scope, and those of one unit of precedence.
    scope: str = ""
    unit: str = ""
    # A missing value. `{blank}` is its column.
    value: str = ""


@dataclass(frozen=True, eq=False)
class Dataset:
    """Rows of `keys` and `values`.

    A later delivery from the same source replaces all the rows that share its `scope`.
    """

    name: str
    label: Label
    _: KW_ONLY
    keys: tuple[str, ...]
    values: tuple[str, ...]
    scope: tuple[str, ...]
    # What the docs say of it, beyond what is declared.
    about: str = ""
    types: Mapping[str, type[pl.DataType]] = field(default_factory=dict)
    # Values that need not be given. A row of counts by area must still have one.
    may_be_blank: tuple[str, ...] = ()

    # Counts by year and area, and perhaps by month, sex, age and cause. Smaller areas are summed
    # into larger ones, and the suite for counts applies.
    by_area: bool = False
    # The default, for counts of events by occurrence or by registration.
    basis: str | None = None
    # Whether its files leave out empty cells, as those of deaths by cause do.
    omits_empty: bool = False
    causes: CauseList = SHORT_LIST
    # Whether it counts people at a date, so that its periods do not add up.
    is_stock: bool = False
    # How its counts are compared with their past and with other sources. Counts by area always are.
    belief: Belief = field(default_factory=Belief)

    # A date in each row's period, where `year` and `month` do not give it.
    day: pl.Expr | None = None
    # The months between its periods. None if it comes at no set times, and so is never late.
    every: int | None = 12
    # Its sources, other than the tidy ones.
    sources: Mapping[str, Source] = field(default_factory=dict)

    # None if it cannot be delivered as a plain table.
    tidy: Tidy | None = field(default_factory=Tidy)
    precedence: Precedence = field(default_factory=Precedence)
    wording: Wording = field(default_factory=Wording)
    # Columns that its own rules find in the view `rows`.
    derived: Mapping[str, pl.Expr] = field(default_factory=dict)
    # The value whose total `twmort check` shows, if it is not a count by area.
    counted: str | None = None

    # The tables of sql/core/ that are made from it. By default the one of its name.
    tables: tuple[str, ...] | None = None
    # From the chosen rows and the settings to what those tables read, where SQL will not do.
    for_core: Callable[[pl.DataFrame, Mapping[str, Any]], pl.DataFrame] | None = None

    def __post_init__(self) -> None:
        if self.every and self.day is None and not self.period:
            raise ValueError(f"the dataset {self.name} needs the key year, a day, or every=None")
        if untyped := [c for c in self.grain if self.schema[c] == pl.Float64]:
            raise ValueError(f"the dataset {self.name} needs a type for its key {untyped[0]}")
        summable = {"year", "month", "area_code", "sex", "age", "age_width", "cause"}
        if self.by_area and not {"year", "area_code"} <= set(self.keys) <= summable:
            raise ValueError(
                f"the dataset {self.name} counts by area, so its keys are year and area_code, "
                "and any of month, sex, age, age_width and cause"
            )
        if (
            self.by_area
            and (self.omits_empty or "cause" in self.keys)
            and "listing" not in self.scope
        ):
            raise ValueError(f"the dataset {self.name} counts by cause, so its scope needs listing")

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.keys, *self.values, *(["basis"] if self.basis else []))

    @property
    def schema(self) -> dict[str, type[pl.DataType]]:
        """The columns of a reader's rows. Counts are floats, as some populations have fractions."""
        types = {**TYPES, **self.types}
        return {
            name: types.get(name, pl.Float64) for name in (*self.columns, *self.scope, *LINEAGE)
        }

    @property
    def grain(self) -> tuple[str, ...]:
        """The columns that tell one source's rows apart."""
        return tuple(dict.fromkeys((*self.keys, *self.scope)))

    @property
    def numbers(self) -> tuple[str, ...]:
        return tuple(value for value in self.values if self.schema[value].is_numeric())

    @property
    def required(self) -> tuple[str, ...]:
        """The numbers that every row must have."""
        return tuple(value for value in self.numbers if value not in self.may_be_blank)

    @property
    def nationwide_sources(self) -> list[str]:
        return [name for name, source in self.sources.items() if source.is_nationwide]

    @property
    def core_tables(self) -> tuple[str, ...]:
        return tuple(f"core.{t}" for t in ((self.name,) if self.tables is None else self.tables))

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        return self.precedence.criteria or (FOR_COUNTS if self.by_area else (LATER_FILE,))

    @property
    def unit(self) -> tuple[str, ...]:
        """The columns of what one source wins as a whole."""
        return self.precedence.unit or self.scope

    @property
    def tidy_reader(self) -> str | None:
        if self.tidy is None:
            return None
        return self.tidy.reader or ("counts" if self.by_area else "series")

    @property
    def telltales(self) -> tuple[tuple[str, ...], ...]:
        if self.tidy is None:
            return ()
        # Labels such as 5-9 can stand in for a width.
        optional = ("age_width", *self.tidy.defaults)
        needed = (column for column in (*self.keys, *self.values) if column not in optional)
        return self.tidy.telltales or (tuple(map(self.tidy_name, needed)),)

    @property
    def words(self) -> Wording:
        """Its wording, with the defaults filled in."""

        def listed(columns: tuple[str, ...]) -> str:
            return ", ".join(f"{name} {{{name}}}" for name in columns)

        given = self.wording
        row, scope = given.row or listed(self.keys), given.scope or listed(self.scope)
        unit = given.unit or (listed(self.unit) if self.precedence.unit else scope)
        return Wording(row, scope, unit, given.value or f"{{blank}} for {row}")

    def tidy_name(self, column: str) -> str:
        return self.tidy.names.get(column, column) if self.tidy else column

    @property
    def period(self) -> tuple[str, ...]:
        return tuple(key for key in self.keys if key in ("year", "month"))

    def period_text(self) -> pl.Expr:
        """`2014`, or `2014-06`."""
        if self.day is not None:
            return self.day.dt.strftime("%Y-%m")
        parts = [pl.col(key).cast(pl.String).str.zfill(2) for key in self.period]
        return pl.concat_str(parts, separator="-")

    def lacks_count(self) -> pl.Expr:
        """Whether a row of counts by area has none, or lacks one that it needs."""
        none = pl.all_horizontal(pl.col(self.values).is_null())
        return pl.any_horizontal(none, *(pl.col(value).is_null() for value in self.required))

    def total(self) -> pl.Expr:
        """The size of one scope's rows: an area's count in all, or else their number.

        Rows for all causes or both sexes stand for the rest.
        """
        if not self.by_area:
            return pl.len()
        count = pl.col(self.values[-1])
        if "cause" not in self.keys and "sex" not in self.keys:
            return count.sum()
        is_total = pl.col("cause") == "all" if "cause" in self.keys else pl.col("sex") == "both"
        return pl.when(is_total.any()).then(count.filter(is_total).sum()).otherwise(count.sum())

    def span(self, rows: pl.DataFrame) -> str:
        """The rows' first and last period. Empty for a dataset that does not come by period."""
        if rows.is_empty() or (self.day is None and "year" not in self.scope):
            return ""
        periods = rows.select(self.period_text()).to_series()
        return " to ".join(dict.fromkeys([str(periods.min()), str(periods.max())]))

    def count(self, rows: pl.DataFrame) -> float | None:
        """The total of `counted`. The largest areas hold the smaller ones."""
        if self.counted is None or rows[self.counted].is_null().all():
            return None
        if "area_code" in rows.columns:
            level = pl.col("area_code").str.len_bytes()
            rows = rows.filter(level == level.min().over(self.period[:1] or pl.lit(0)))
        return float(rows[self.counted].sum())
