"""The tidy datasets that readers produce."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl

TYPES: dict[str, type[pl.DataType]] = {
    "year": pl.Int16,
    "month": pl.Int8,
    "area_code": pl.String,
    "sex": pl.String,
    "age": pl.Int16,
    "age_width": pl.Int16,
    "cause": pl.String,
    "basis": pl.String,
    "country": pl.String,
    "covariate": pl.String,
    "measure": pl.String,
    "method": pl.String,
    "publisher": pl.String,
    "field": pl.String,
    "code": pl.Int32,
    "label": pl.String,
    "meaning": pl.String,
    "agrees": pl.Boolean,
    "period_start": pl.Date,
    "period_end": pl.Date,
    "population_group": pl.String,
    # Words for a value that a row's layout gives no meaning; null if there is none.
    "unknown_code": pl.String,
    # Empty in a full list of causes, which stands or falls as one; else the row's own cause.
    "listing": pl.String,
    "source": pl.String,
    "sheet": pl.String,
    "line": pl.Int32,
    # Tells apart rows that share a key for good reason, such as two areas that have since merged.
    "part": pl.Int32,
}
LINEAGE = ("source", "sheet", "line", "part")


@dataclass(frozen=True, eq=False)
class Dataset:
    """A tidy layout.

    A later delivery from the same source replaces all the rows that share its `scope`. `basis` is
    the default for datasets that count events by occurrence or by registration.
    """

    name: str
    keys: tuple[str, ...]
    values: tuple[str, ...]
    scope: tuple[str, ...]
    basis: str | None = None
    # Counts by area, to which precedence, sums of areas and the shared suites apply.
    by_area: bool = True
    # Columns that the tidy layout calls otherwise.
    tidy_names: Mapping[str, str] = field(default_factory=dict)

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.keys, *self.values, *(["basis"] if self.basis else []))

    @property
    def grain(self) -> tuple[str, ...]:
        """The columns that tell one source's rows apart."""
        return tuple(dict.fromkeys((*self.keys, *self.scope)))

    @property
    def period(self) -> tuple[str, ...]:
        return tuple(key for key in self.keys if key in ("year", "month"))

    def tidy_name(self, column: str) -> str:
        return self.tidy_names.get(column, column)

    def period_text(self) -> pl.Expr:
        """`2014`, or `2014-06`."""
        parts = [pl.col(key).cast(pl.String).str.zfill(2) for key in self.period]
        return pl.concat_str(parts, separator="-")

    def total(self) -> pl.Expr:
        """One area's count in all. Rows for all causes or both sexes stand for the rest."""
        count = pl.col(self.values[-1])
        if "cause" not in self.keys and "sex" not in self.keys:
            return count.sum()
        is_total = pl.col("cause") == "all" if "cause" in self.keys else pl.col("sex") == "both"
        return pl.when(is_total.any()).then(count.filter(is_total).sum()).otherwise(count.sum())

    @property
    def schema(self) -> dict[str, type[pl.DataType]]:
        """The columns of a reader's rows. Counts are floats, as some populations have fractions."""
        return {
            name: TYPES.get(name, pl.Float64) for name in (*self.columns, *self.scope, *LINEAGE)
        }


_AREA_YEAR = ("year", "area_code")
_AREA_MONTH = ("year", "month", "area_code")
_SEX_AGE = ("sex", "age", "age_width")

DEATHS_BY_CAUSE = Dataset(
    "deaths_by_cause",
    (*_AREA_YEAR, *_SEX_AGE, "cause"),
    ("deaths",),
    (*_AREA_YEAR, "listing"),
    "occurrence",
)
DEATHS = Dataset(
    "deaths", (*_AREA_YEAR, *_SEX_AGE), ("deaths",), (*_AREA_YEAR, "basis"), "occurrence"
)
POPULATION = Dataset("population", (*_AREA_MONTH, *_SEX_AGE), ("population",), _AREA_MONTH)
MONTHLY_EVENTS = Dataset(
    "monthly_events", _AREA_MONTH, ("births", "deaths"), (*_AREA_MONTH, "basis"), "registration"
)
BIRTHS = Dataset("births", (*_AREA_YEAR, "sex"), ("births",), (*_AREA_YEAR, "basis"), "occurrence")
OLDER_POPULATION = Dataset(
    "older_population", _AREA_MONTH, ("population", "population_65_plus"), _AREA_MONTH
)
CODE_BOOK = Dataset(
    "code_book",
    ("field", "year", "code"),
    ("label", "meaning", "agrees"),
    ("field",),
    by_area=False,
)
# Here age is in days, and the open group ends with the first year.
INFANT_DEATHS = Dataset(
    "infant_deaths",
    (*_AREA_YEAR, *_SEX_AGE),
    ("deaths",),
    _AREA_YEAR,
    tidy_names={"age": "age_days", "age_width": "width_days"},
)
CENSUS_POPULATION = Dataset(
    "census_population",
    (*_AREA_YEAR, *_SEX_AGE),
    ("population",),
    _AREA_YEAR,
    tidy_names={"population": "census_population"},
)
_FIGURE = ("measure", *_AREA_YEAR, "sex", "cause", "method", "publisher")
OFFICIAL_FIGURES = Dataset(
    "official_figures", (*_FIGURE, "age"), ("value",), _FIGURE, by_area=False
)

# `measure` is death_rate, deaths, exposure or life_expectancy. `country` is the database's code.
HMD = Dataset(
    "hmd",
    ("country", "measure", "year", "sex", "age", "age_width"),
    ("value",),
    ("country", "measure"),
    by_area=False,
)
# Shares of an area's residents, such as `masters_degree` and `indigenous`.
COVARIATES = Dataset(
    "covariates", (*_AREA_YEAR, "covariate"), ("share",), (*_AREA_YEAR, "covariate"), by_area=False
)
# Those in the indigenous register at a period's start, by their age then, and those gone by its end.
TIPD = Dataset(
    "tipd",
    ("period_start", "period_end", "population_group", *_SEX_AGE),
    ("population", "leavers", "unknown_code"),
    ("period_start", "period_end"),
    by_area=False,
)

DATASETS = {
    dataset.name: dataset
    for dataset in (
        DEATHS_BY_CAUSE,
        DEATHS,
        POPULATION,
        MONTHLY_EVENTS,
        BIRTHS,
        OLDER_POPULATION,
        INFANT_DEATHS,
        CENSUS_POPULATION,
        OFFICIAL_FIGURES,
        HMD,
        COVARIATES,
        TIPD,
        CODE_BOOK,
    )
}
