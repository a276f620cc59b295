"""One year's figures of ours, under the keys and in the units of the official ones."""

from collections.abc import Iterable, Iterator, Mapping

import polars as pl

from twmort.methods.standardisation import PER
from twmort.products.frames import TABLE_COLUMNS
from twmort.products.product import Inputs, Need
from twmort.products.yearly_counts import MAIN_AREAS
from twmort.reference.ages import find_age_group
from twmort.reference.areas import NATION, OFFSHORE_COUNTIES
from twmort.reference.cancer_sites import SEX_OF_SITE
from twmort.reference.causes import ALL, MATERNAL_CAUSES

_MARTS = ("life_table", "life_expectancy", "cause_deleted", "standardised_rate", "cancer_rate")
_COUNTS = (
    *("deaths", "deaths_by_cause", "cancer_deaths", "infant_deaths"),
    *("births", "monthly_events", "population", "exposure"),
)
NEEDS = (
    *(Need(f"mart.{name}", required=False) for name in _MARTS),
    *(Need(f"core.{name}", required=False, areas=MAIN_AREAS) for name in _COUNTS),
)

_DEFAULTS = {
    "age": pl.lit(0, pl.Int16),
    "cause": pl.lit(ALL),
    "method": pl.lit("annual"),
    "site": pl.lit(None, pl.String),
    "age_group": pl.lit(None, pl.String),
}
KEYS = ["area_code", "sex", *_DEFAULTS, "measure", "counted_by"]
# Whose deaths a figure rests on, and what else can set it apart from the official one.
_ABOUT = {
    "source": pl.lit(None, pl.String),
    "coverage": pl.lit("complete"),
    "basis": pl.lit("occurrence"),
}
_CELL = ["area_code", "sex"]
_RATES = ("deaths", "crude_rate", "sdr")
_NEONATAL_DAYS = "0-27"
_NO_END = 999

_Tables = Mapping[str, pl.LazyFrame]
# Rows, and by measure the column or the expression that gives it.
_Measures = tuple[pl.LazyFrame, Mapping[str, str | pl.Expr]]


def own_figures(inputs: Inputs, official: pl.DataFrame) -> pl.DataFrame:
    """`ours`, with its `coverage` and `basis`, for the measures and areas that `official` has.

    A figure that rests on neither ministry's count of deaths stands against both's.
    """
    measures = set(official["measure"])
    areas = pl.col("area_code").is_in([*official["area_code"].unique(), *OFFSHORE_COUNTIES])
    tables = {name: inputs.rows(name).lazy().filter(areas) for name in inputs.tables}
    found = [
        *_published(tables),
        *_register(tables),
        *_per_birth(tables),
        *_age_groups(tables, official["age_group"].drop_nulls().unique().sort()),
    ]
    # Only what is asked for is ever computed.
    wanted = [
        _long(rows, measure, value)
        for rows, values in found
        for measure, value in values.items()
        if measure in measures
    ]
    rows = pl.concat(wanted or [_long(tables["core.deaths"].clear(), "deaths", "deaths")])
    source = pl.col("source")
    return (
        rows.drop_nulls("ours")
        .filter(pl.col("ours").is_finite())
        .join(pl.LazyFrame({"counted_by": ["moi", "mohw"]}), how="cross", maintain_order="left")
        .filter(source.is_null() | (source == pl.col("counted_by")))
        .unique(KEYS, keep="first", maintain_order=True)
        .drop("source")
        .collect()
    )


def _long(rows: pl.LazyFrame, measure: str, value: str | pl.Expr) -> pl.LazyFrame:
    """Keys that the rows lack take the official layout's defaults."""
    held = rows.collect_schema()
    rows = rows.with_columns(**{k: v for k, v in (_DEFAULTS | _ABOUT).items() if k not in held})
    rows = rows.select(*_CELL, *_DEFAULTS, *_ABOUT, measure=pl.lit(measure), ours=value)
    return rows.cast({"ours": pl.Float64})


def _published(tables: _Tables) -> Iterator[_Measures]:
    def life(name: str) -> pl.LazyFrame:
        return tables[f"mart.{name}"].drop(*_ABOUT, strict=False)

    yield (life("life_table"), {"table_deaths" if c == "deaths" else c: c for c in TABLE_COLUMNS})
    yield (life("life_expectancy"), {"life_expectancy": "life_expectancy"})
    yield (
        life("cause_deleted"),
        {"cause_deleted_life_expectancy": "life_expectancy", "cause_deleted_gain": "gain"},
    )
    bases = tables["core.deaths"].group_by("area_code", "source").agg(pl.col("basis").max())
    rates = tables["mart.standardised_rate"].filter(standard="mohw")
    rates = rates.join(bases, ["area_code", "source"], "left", maintain_order="left")
    yield (rates, {name: name for name in _RATES})
    sites = tables["mart.cancer_rate"].filter(standard="mohw")
    yield (sites.with_columns(cause=pl.lit("cancer")), {f"site_{n}": n for n in _RATES})


def _summed(rows: pl.LazyFrame, value: str, *keys: str) -> pl.LazyFrame:
    """Over ages, for each sex and for both."""
    both = rows.with_columns(sex=pl.lit("both"))
    return (
        pl.concat([rows.filter(pl.col("sex") != "both"), both])
        .group_by(*_CELL, *keys)
        .agg(pl.col(value).sum(), pl.col("coverage").max())
    )


def _over(rows: pl.LazyFrame, people: pl.LazyFrame, value: str) -> pl.LazyFrame:
    return rows.join(people.select(*_CELL, value), _CELL, "left", maintain_order="left")


def _births(tables: _Tables, basis: str) -> pl.LazyFrame:
    given = tables["core.births"].filter(basis=basis).select(*_CELL, "births", "coverage")
    sexes = given.filter(pl.col("sex") != "both")
    added = _summed(sexes.filter(pl.len().over("area_code") > 1), "births").filter(sex="both")
    return pl.concat([given, added, _twelve_months(tables, "births", basis)])


def _twelve_months(tables: _Tables, value: str, basis: str) -> pl.LazyFrame:
    months = tables["core.monthly_events"].filter(basis=basis).drop_nulls(value)
    whole = months.filter(pl.len().over("area_code") == 12)
    return _summed(whole.with_columns(sex=pl.lit("both")), value)


def _register(tables: _Tables) -> Iterator[_Measures]:
    """Counts that need no age. Registered ones are compared only with their like."""
    deaths = tables["core.deaths"]
    exposure = _summed(tables["core.exposure"], "exposure")
    registered = pl.concat(
        [
            _twelve_months(tables, "deaths", "registration"),
            _summed(deaths.filter(source="moi", basis="registration"), "deaths"),
        ]
    )
    counts = {
        "population": _summed(tables["core.population"].filter(month=12), "population"),
        "exposure": exposure,
        "births": _births(tables, "occurrence"),
        "registered_births": _births(tables, "registration"),
        "registered_deaths": registered,
    }
    for measure, rows in counts.items():
        value = measure.removeprefix("registered_")
        yield (rows, {measure: value})
        yield (_taiwan_area(rows, value), {f"taiwan_area_{measure}": value})
    rate = PER * pl.col("deaths") / pl.col("exposure")
    yield (_over(registered, exposure, "exposure"), {"registered_crude_rate": rate})
    main = _over(_taiwan_area(registered, "deaths"), _taiwan_area(exposure, "exposure"), "exposure")
    yield (main, {"taiwan_area_registered_crude_rate": rate})
    # These stand in where no population gives rates.
    yield (_summed(deaths, "deaths", "source", "basis"), {"deaths": "deaths"})
    yield (_summed(_by_cause(tables), "deaths", "source", "cause"), {"deaths": "deaths"})
    yield (_summed(_by_site(tables), "deaths", "cause", "site"), {"site_deaths": "deaths"})


def _taiwan_area(rows: pl.LazyFrame, value: str) -> pl.LazyFrame:
    """The nation without Kinmen and Lienchiang: as it was delivered, or less those two."""
    rows = rows.unique([*_CELL, "coverage"], keep="first", maintain_order=True)
    islands = rows.filter(pl.col("area_code").is_in(OFFSHORE_COUNTIES))
    islands = (
        islands.filter(pl.len().over("sex") == 2).group_by("sex").agg(less=pl.col(value).sum())
    )
    less = pl.when(pl.col("coverage") == "partial").then(0).otherwise("less")
    nation = rows.filter(area_code=NATION).join(islands, "sex", "left", maintain_order="left")
    return nation.select(*_CELL, pl.col(value) - less)


def _by_cause(tables: _Tables) -> pl.LazyFrame:
    """The health ministry's deaths, those from all causes included."""
    total = tables["core.deaths"].filter(source="mohw").with_columns(cause=pl.lit(ALL))
    causes = tables["core.deaths_by_cause"].with_columns(source=pl.lit("mohw"))
    return pl.concat([total, causes], how="diagonal")


def _by_site(tables: _Tables) -> pl.LazyFrame:
    return tables["core.cancer_deaths"].with_columns(cause=pl.lit("cancer"))


def _within(rows: pl.LazyFrame, labels: Iterable[str]) -> pl.LazyFrame:
    """The rows once for each `age_group`, with no one at other ages. An area whose ages do not fit has none.

    The cause files omit empty cells, so a cause with deaths at other ages only has a zero here.
    """
    bounds = [
        (label, group[0], group[0] + (group[1] or _NO_END))
        for label in labels
        if (group := find_age_group(label))
    ]
    schema = pl.Schema({"age_group": pl.String(), "first": pl.Int16(), "end": pl.Int16()})
    age, first, end = pl.col("age"), pl.col("first"), pl.col("end")
    after = (age + pl.col("age_width")).fill_null(_NO_END)
    straddles = ((age < first) & (after > first)) | ((age < end) & (after > end))
    return (
        rows.join(pl.LazyFrame(bounds, schema, orient="row"), how="cross")
        .filter(~straddles.any().over("area_code", "age_group"))
        .with_columns(pl.col("^(deaths|exposure)$") * ((age >= first) & (age < end)))
    )


def _per_birth(tables: _Tables) -> Iterator[_Measures]:
    births = _births(tables, "occurrence").unique(_CELL, keep="first", maintain_order=True)
    deaths, rate = _by_cause(tables), pl.col("deaths") / pl.col("births")
    days = tables["core.infant_deaths"]
    register = tables["core.deaths"].filter(source="moi")
    for name, rows in (
        ("infant", _summed(_within(deaths, ["0"]), "deaths", "source", "cause")),
        ("infant", _summed(_within(register, ["0"]), "deaths", "source")),
        ("infant", _summed(days, "deaths")),
        ("neonatal", _summed(_within(days, [_NEONATAL_DAYS]), "deaths")),
    ):
        measures = {f"{name}_deaths": pl.col("deaths"), f"{name}_mortality_rate": 1000 * rate}
        yield (_over(rows, births, "births"), measures)
    mothers = _summed(deaths.filter(pl.col("cause").is_in(MATERNAL_CAUSES)), "deaths").filter(
        sex="both"
    )
    yield (
        _over(mothers, births, "births").with_columns(sex=pl.lit("female")),
        {"maternal_deaths": "deaths", "maternal_mortality_rate": PER * rate},
    )


def _age_groups(tables: _Tables, labels: pl.Series) -> Iterator[_Measures]:
    rate = PER * pl.col("deaths") / pl.col("exposure")
    # A site of one sex has that sex's population.
    of_site = pl.col("site").replace_strict(SEX_OF_SITE, default=pl.col("sex"))
    people = _summed(_within(tables["core.exposure"], labels), "exposure", "age_group")
    people = people.select("area_code", "age_group", "exposure", whose="sex")
    for prefix, rows, keys, whose in (
        ("age_group", _by_cause(tables), ("source", "cause"), pl.col("sex")),
        ("site_age_group", _by_site(tables), ("cause", "site"), of_site),
    ):
        deaths = _summed(_within(rows, labels), "deaths", "age_group", *keys).with_columns(
            whose=whose
        )
        measures = {f"{prefix}_deaths": pl.col("deaths"), f"{prefix}_crude_rate": rate}
        yield deaths.join(people, ["area_code", "age_group", "whose"], "left"), measures
