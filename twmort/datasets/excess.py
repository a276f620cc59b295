"""The inputs of excess mortality."""

import polars as pl

from twmort.datasets.belief import Belief
from twmort.datasets.dataset import Dataset, Label, Source, Wording
from twmort.datasets.precedence import LATER_FILE, Precedence, Tolerance, last
from twmort.datasets.tidy import Tidy

TEMPERATURES = ("mean_temperature", "max_temperature", "min_temperature")
# The source of modelled weather, whose stations' names start with it.
OPEN_METEO = "open_meteo"
_AREA_MONTH = ("year", "month", "area_code")
_AREA_WEEK = ("year", "week", "area_code")
_MONTH_WORDS = "{area_code} in {year}-{month:02}"
_DAYS_IN_MONTH = pl.date("year", "month", 1).dt.month_end().dt.day()
# The default model does without any of them, so none is late unless `[freshness]` says when.
_NEVER_DUE = Source()


def week_start(year: pl.Expr, week: pl.Expr) -> pl.Expr:
    """The Monday of an ISO week. Week 1 holds 4 January."""
    return pl.date(year, 1, 4).dt.truncate("1w") + pl.duration(weeks=week - 1)


def _whole_months(rows: pl.DataFrame) -> pl.DataFrame:
    days = pl.col("day").count().over("source", *_AREA_MONTH)
    return rows.drop_nulls("covid_deaths").filter((days == 0) | (days == _DAYS_IN_MONTH))


def _shared_among_months(rows: pl.DataFrame) -> pl.DataFrame:
    """A row for each period and month, with its share of the deaths, in the months wholly covered."""
    start, end, first = map(pl.col, ("start_date", "end_date", "first_day"))
    inside = pl.min_horizontal(end, first.dt.month_end()) - pl.max_horizontal(start, first)
    days = inside.dt.total_days() + 1
    return (
        rows.with_columns(first_day=pl.date_ranges(start.dt.month_start(), end, "1mo"))
        .explode("first_day")
        .with_columns(
            pl.col("observed", "expected") * (days / ((end - start).dt.total_days() + 1)),
            year=first.dt.year().cast(pl.Int16),
            month=first.dt.month(),
            days=days,
        )
        .filter(pl.col("days").sum().over("source", "country", "first_day") == _DAYS_IN_MONTH)
    )


WEATHER = Dataset(
    "weather",
    Label("Weather", "氣溫"),
    keys=("station", "date"),
    values=(*TEMPERATURES, "weight"),
    scope=("station", "date"),
    about="Degrees Celsius. `year,month,day` may stand for `date`.",
    may_be_blank=(*TEMPERATURES, "weight"),
    day=pl.col("date"),
    every=1,
    sources={"codis": _NEVER_DUE, OPEN_METEO: _NEVER_DUE},
    tidy=Tidy(
        telltales=tuple((when, each) for when in ("date", "year") for each in TEMPERATURES),
        defaults={"station": "station", "weight": None},
    ),
    # Temperatures are given to a tenth of a degree.
    precedence=Precedence(tolerance=Tolerance(share=0, amount=0.1)),
    wording=Wording(row="{date} at station {station}", scope="station {station} on {date}"),
)
MONTHLY_WEATHER = Dataset(
    "monthly_weather",
    Label("Monthly weather", "每月氣溫"),
    keys=("station", "year", "month"),
    values=TEMPERATURES,
    scope=("station", "year", "month"),
    about="A month's mean and extremes. They are known only so as not to be taken for days.",
    may_be_blank=TEMPERATURES,
    every=1,
    sources={"codis": _NEVER_DUE},
    tidy=Tidy(
        telltales=tuple(("year", "month", each) for each in TEMPERATURES),
        unless=("date", "day"),
        defaults={"station": "station"},
    ),
    precedence=Precedence(tolerance=None),
    tables=(),
)
EPIDEMIC_DEATHS = Dataset(
    "epidemic_deaths",
    Label("COVID-19 deaths", "COVID-19 死亡數"),
    keys=("year", "month", "day", "area_code"),
    values=("covid_deaths",),
    scope=_AREA_MONTH,
    about=(
        "A row without a day is for the whole month. A month given by day needs every day. "
        "`date` may stand for `year,month,day`."
    ),
    may_be_blank=("covid_deaths",),
    every=1,
    sources={"owid": _NEVER_DUE},
    tidy=Tidy(
        telltales=tuple((key, "covid_deaths") for key in ("area_code", "year", "date")),
        aliases={"epidemic_deaths": "covid_deaths"},
        defaults={"day": None},
    ),
    # A user's own table beats the aggregator's.
    precedence=Precedence(
        (last("owid"), LATER_FILE),
        offered=_whole_months,
        tolerance=Tolerance(sums=("covid_deaths",)),
    ),
    wording=Wording(row=_MONTH_WORDS + ", day {day},", scope=_MONTH_WORDS),
    counted="covid_deaths",
)
INPATIENT_VOLUME = Dataset(
    "inpatient_volume",
    Label("Inpatient volume", "住院量"),
    keys=_AREA_MONTH,
    values=("inpatient_cases", "normal_cases"),
    scope=_AREA_MONTH,
    about="Without `normal_cases`, normal is the baseline's daily mean for that month.",
    may_be_blank=("normal_cases",),
    every=1,
    tidy=Tidy(
        telltales=(("year", "inpatient_cases"),),
        aliases={"inpatient_volume": "inpatient_cases"},
        defaults={"normal_cases": None},
    ),
    wording=Wording(row=_MONTH_WORDS, scope=_MONTH_WORDS),
    counted="inpatient_cases",
)


def _whole_years(rows: pl.DataFrame) -> pl.DataFrame:
    weeks = pl.col("week").n_unique().over("source", "year", "area_code")
    return rows.filter(weeks >= 52).with_columns(pl.col("deaths") * 365.25 / 7 / weeks)


WEEKLY_DEATHS = Dataset(
    "weekly_deaths",
    Label("Weekly deaths", "每週死亡數"),
    keys=(*_AREA_WEEK, "sex", "age", "age_width"),
    values=("deaths",),
    scope=_AREA_WEEK,
    about="By ISO week. Rows for all ages or both sexes, beside their parts, are checked as totals.",
    day=week_start(pl.col("year"), pl.col("week")) + pl.duration(days=3),
    every=1,
    sources={"stmf": _NEVER_DUE},
    belief=Belief(as_counts=_whole_years),
    tidy=Tidy(telltales=((*_AREA_WEEK, "deaths"),)),
    precedence=Precedence(tolerance=Tolerance(sums=("deaths",))),
    wording=Wording(
        row="sex {sex}, age {age} in week {week} of {year}",
        scope="week {week} of {year}",
        unit="{area_code} in week {week} of {year}",
        value="deaths in week {week} of {year}",
    ),
    counted="deaths",
)
COUNTRY_EXCESS = Dataset(
    "country_excess",
    Label("Other countries' excess deaths", "各國超額死亡"),
    keys=("country", "start_date"),
    values=("end_date", "population", "observed", "expected"),
    scope=("country", "start_date"),
    about="A period is shared among its months by days. A source offers the months that it covers wholly.",
    types={"start_date": pl.Date, "end_date": pl.Date},
    # The fourth day, so that a week belongs to the month that has most of it.
    day=pl.col("start_date") + pl.duration(days=3),
    every=1,
    sources={"economist": _NEVER_DUE},
    tidy=Tidy(telltales=(("country", "observed", "expected"),)),
    precedence=Precedence(
        unit=("country", "year", "month"),
        offered=_shared_among_months,
        # A month that is made of weeks is only near the month as counted.
        tolerance=Tolerance(share=0.02, sums=("observed", "expected")),
    ),
    wording=Wording(
        row="{country} from {start_date}",
        scope="{country} from {start_date}",
        unit="{country} in {year}-{month:02}",
    ),
    counted="observed",
)
