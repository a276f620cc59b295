"""Deaths, births and people, counted by area."""

import polars as pl

from twmort.datasets.belief import Belief, Limits
from twmort.datasets.dataset import Dataset, Label, Source
from twmort.datasets.precedence import AGENCY_AT_THAT_LEVEL, FOR_COUNTS, Precedence, Tolerance
from twmort.datasets.tidy import Tidy

DAYS_IN_A_YEAR = 365
_AREA_YEAR = ("year", "area_code")
_AREA_MONTH = ("year", "month", "area_code")
_SEX_AGE = ("sex", "age", "age_width")
_BY_SPRING, _BY_AUTUMN, _WITHIN_WEEKS = Source(days_due=90), Source(240), Source(50)


def _with_open_group(rows: pl.DataFrame) -> pl.DataFrame:
    ends_the_year = pl.col("age") + pl.col("age_width") >= DAYS_IN_A_YEAR
    return rows.with_columns(age_width=pl.when(~ends_the_year).then("age_width"))


DEATHS = Dataset(
    "deaths",
    Label("Deaths", "死亡數"),
    keys=(*_AREA_YEAR, *_SEX_AGE),
    values=("deaths",),
    scope=(*_AREA_YEAR, "basis"),
    by_area=True,
    basis="occurrence",
    sources={
        "moi_national_deaths_single": _BY_AUTUMN,
        "moi_national_deaths_grouped": _BY_AUTUMN,
        "moi_county_deaths": _BY_AUTUMN,
        "moi_county_deaths_single": _BY_AUTUMN,
    },
    # MOHW's count belongs with its causes, not with the register's.
    tidy=Tidy(telltales=(("deaths",),), moves=("mohw", "deaths_by_cause")),
)
POPULATION = Dataset(
    "population",
    Label("Population", "人口數"),
    keys=(*_AREA_MONTH, *_SEX_AGE),
    values=("population",),
    scope=_AREA_MONTH,
    about="At the end of the month.",
    by_area=True,
    is_stock=True,
    sources={
        "moi_national_population_single": _BY_SPRING,
        "moi_national_population_grouped": _BY_SPRING,
        "moi_county_population": _BY_SPRING,
        "moi_county_population_single": Source(days_due=50, every=6),
        "moi_villages": _BY_SPRING,
        "segis_townships": Source(),
        "segis_villages": Source(),
    },
    tidy=Tidy(
        telltales=(("population",),),
        defaults={"month": "12"},
        moves=("census", "census_population"),
    ),
    tables=("population", "exposure"),
)
MONTHLY_EVENTS = Dataset(
    "monthly_events",
    Label("Monthly births and deaths", "每月出生與死亡數"),
    keys=_AREA_MONTH,
    values=("births", "deaths"),
    scope=(*_AREA_MONTH, "basis"),
    about="A row needs one of its two counts.",
    may_be_blank=("births", "deaths"),
    by_area=True,
    basis="registration",
    every=1,
    belief=Belief(limits={"births": Limits(1.7, 1.9)}),
    sources={"moi_monthly_events": _WITHIN_WEEKS},
    tidy=Tidy(telltales=(("month", "deaths"), ("month", "births"))),
)
BIRTHS = Dataset(
    "births",
    Label("Births", "出生數"),
    keys=(*_AREA_YEAR, "sex"),
    values=("births",),
    scope=(*_AREA_YEAR, "basis"),
    by_area=True,
    basis="occurrence",
    # Parents favour the year of the dragon, and avoid that of the tiger.
    belief=Belief(limits={"births": Limits(1.35, 1.6)}),
    sources={"moi_births": _BY_AUTUMN, "moi_births_taiwan_area": Source()},
    tidy=Tidy(telltales=(("births",),)),
)
OLDER_POPULATION = Dataset(
    "older_population",
    Label("Population aged 65+", "65 歲以上人口"),
    keys=_AREA_MONTH,
    values=("population", "population_65_plus"),
    scope=_AREA_MONTH,
    by_area=True,
    is_stock=True,
    every=1,
    sources={"moi_age_structure": _WITHIN_WEEKS},
    tidy=Tidy(telltales=(("population_65_plus",),)),
    derived={"older_share": pl.col("population_65_plus") / pl.col("population")},
)
INFANT_DEATHS = Dataset(
    "infant_deaths",
    Label("Infant deaths", "嬰兒死亡數"),
    keys=(*_AREA_YEAR, *_SEX_AGE),
    values=("deaths",),
    scope=_AREA_YEAR,
    about=(
        "Age is in days, and the open group ends with the first year. "
        "The eight usual intervals start at 0, 7, 14, 21, 28, 60, 90 and 180 days."
    ),
    by_area=True,
    belief=Belief({"deaths": "infant deaths"}, {"deaths": Limits(1.4, 1.7)}, has_ages=False),
    # They mostly come with the cause files, which answer for being late.
    every=None,
    sources={"mohw_causes": Source(), "mohw_icd": Source()},
    tidy=Tidy(
        telltales=(("age_days",),),
        names={"age": "age_days", "age_width": "width_days"},
        finish=_with_open_group,
    ),
    precedence=Precedence(
        # The cause files' infants are a sum of townships, made by their reader.
        tuple(each for each in FOR_COUNTS if each != AGENCY_AT_THAT_LEVEL),
        # Only their shares by age are used, so their number need not be the register's.
        tolerance=Tolerance(without=("mohw_causes", "mohw_icd")),
    ),
)
CENSUS_POPULATION = Dataset(
    "census_population",
    Label("Census population", "普查人口"),
    keys=(*_AREA_YEAR, *_SEX_AGE),
    values=("population",),
    scope=_AREA_YEAR,
    by_area=True,
    is_stock=True,
    # Many who are registered on the islands and in the mountains live elsewhere.
    belief=Belief({"population": "residents"}),
    tidy=Tidy(telltales=(("census_population",),), names={"population": "census_population"}),
)
