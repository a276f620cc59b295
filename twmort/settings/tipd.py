"""How TIPD's files are laid out, and how deaths are inferred from them."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from twmort.reference.groups import DIMENSIONS, VALUE_PATTERN
from twmort.settings.section import Section


def _from_text(value: object) -> object:
    """A release records its dates as text."""
    return date.fromisoformat(value) if isinstance(value, str) else value


Day = Annotated[date, BeforeValidator(_from_text)]
Period = Annotated[list[Day], Field(min_length=2, max_length=2)]
GroupCodes = dict[str, Annotated[str, Field(pattern=f"^{VALUE_PATTERN}$")]]


class Columns(Section):
    """The file's name for each column that it has."""

    sex: str = Field(min_length=1)
    age: str = Field(min_length=1)
    survival: str | None = None
    count: str | None = None
    population: str | None = None
    leavers: str | None = None
    period_start: str | None = None
    period_end: str | None = None
    people: str | None = None
    marriage: str | None = None
    education: str | None = None
    region: str | None = None


class Codes(Section):
    """What each value of a column means. Rows with a value that means `ignored` are left out."""

    sex: dict[str, Literal["male", "female", "unknown", "ignored"]] = {}
    age: dict[str, str] = {}
    survival: dict[str, Literal["survived", "left", "ignored"]] = {}
    people: GroupCodes = {}
    marriage: GroupCodes = {}
    education: GroupCodes = {}
    region: GroupCodes = {}


class MappedLayout(Section):
    """One layout. `files` and the keys of `periods` are patterns such as `*2013*.dta`."""

    name: str = Field(min_length=1)
    rows: Literal["persons", "counts"]
    files: str = "*"
    period: Period | None = None
    periods: dict[str, Period] = {}
    open_age: int | None = Field(default=None, ge=1, le=130)
    columns: Columns
    codes: Codes = Codes()

    @property
    def named_columns(self) -> dict[str, str]:
        return self.columns.model_dump(exclude_none=True)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if fault := self._fault():
            raise ValueError(f"layout {self.name!r} {fault}")
        return self

    def _fault(self) -> str | None:
        named = self.named_columns
        counted = named.keys() & {"survival", "count", "population", "leavers"}
        if self.rows == "persons" and counted != {"survival"}:
            return "has persons, so it needs the column survival and no column of counts"
        if self.rows == "counts" and counted not in (
            {"survival", "count"},
            {"population", "leavers"},
        ):
            return (
                "has counts, so it needs the columns survival and count, or population and leavers"
            )
        dated = named.keys() & {"period_start", "period_end"}
        if len(dated) == 1 or sum(map(bool, (dated, self.period, self.periods))) != 1:
            return "needs just one of period, periods, and the columns period_start and period_end"
        for start, end in filter(None, [self.period, *self.periods.values()]):
            if end <= start:
                return f"has a period from {start} to {end}, which must end after it starts"
        if len(set(named.values())) < len(named) or "" in named.values():
            return "must give each of its columns a name, and no name twice"
        for role in ("survival", *DIMENSIONS):
            if (role in named) != bool(getattr(self.codes, role)):
                return f"needs both columns.{role} and codes.{role}, or neither"
        return None


class Tipd(Section):
    leavers_not_dead: float = Field(
        default=0.0,
        ge=0,
        lt=1,
        description="The share of those who leave the indigenous register that did not die.",
    )
    min_cell_size: int = Field(
        default=0,
        ge=0,
        description="The fewest deaths that a published TIPD cell may have. Smaller ones are "
        "merged with the next ages.",
        examples=[5],
    )
    layouts: list[MappedLayout] = Field(
        default=[],
        description="How TIPD files are laid out. twmort check FILE prints a mapping to fill in.",
    )
