"""The tidy datasets."""

from dataclasses import dataclass, field

import polars as pl

from twmort.datasets.dataset import Dataset


@dataclass(frozen=True, eq=False)
class Series(Dataset):
    """A dataset over time. `day` gives a date in each row's period, and `counted` names its total."""

    by_area: bool = False
    day: pl.Expr = field(default_factory=lambda: pl.date("year", "month", 1))
    counted: str | None = None

    def period_text(self) -> pl.Expr:
        return self.day.dt.strftime("%Y-%m")

    def extent(self, rows: pl.DataFrame) -> tuple[str, float | None]:
        """The rows' first and last month, and their total. The largest areas hold the smaller ones."""
        months = rows.select(self.period_text()).to_series()
        period = " to ".join(dict.fromkeys([str(months.min()), str(months.max())]))
        if self.counted is None:
            return period, None
        if "area_code" in rows.columns:
            level = pl.col("area_code").str.len_bytes()
            rows = rows.filter(level == level.min().over("year"))
        return period, float(rows[self.counted].sum())


def week_start(year: pl.Expr, week: pl.Expr) -> pl.Expr:
    """The Monday of an ISO week. Week 1 holds 4 January."""
    return pl.date(year, 1, 4).dt.truncate("1w") + pl.duration(weeks=week - 1)


TEMPERATURES = ("mean_temperature", "max_temperature", "min_temperature")
_AREA_MONTH = ("year", "month", "area_code")
_AREA_WEEK = ("year", "week", "area_code")

WEATHER = Series(
    "weather",
    ("station", "date"),
    (*TEMPERATURES, "weight"),
    ("station", "date"),
    types={"station": pl.String, "date": pl.Date},
    day=pl.col("date"),
)
# A month's mean and extremes. They are known only so as not to be taken for days.
MONTHLY_WEATHER = Series(
    "monthly_weather",
    ("station", "year", "month"),
    TEMPERATURES,
    ("station", "year", "month"),
    types={"station": pl.String},
)
# A row without a day is for the whole month.
EPIDEMIC_DEATHS = Series(
    "epidemic_deaths",
    ("year", "month", "day", "area_code"),
    ("covid_deaths",),
    _AREA_MONTH,
    types={"day": pl.Int8},
    counted="covid_deaths",
)
INPATIENT_VOLUME = Series(
    "inpatient_volume",
    _AREA_MONTH,
    ("inpatient_cases", "normal_cases"),
    _AREA_MONTH,
    counted="inpatient_cases",
)
WEEKLY_DEATHS = Series(
    "weekly_deaths",
    (*_AREA_WEEK, "sex", "age", "age_width"),
    ("deaths",),
    _AREA_WEEK,
    types={"week": pl.Int8},
    day=week_start(pl.col("year"), pl.col("week")) + pl.duration(days=3),
    counted="deaths",
)
COUNTRY_EXCESS = Series(
    "country_excess",
    ("country", "start_date"),
    ("end_date", "population", "observed", "expected"),
    ("country", "start_date"),
    types={"start_date": pl.Date, "end_date": pl.Date},
    # The fourth day, so that a week belongs to the month that has most of it.
    day=pl.col("start_date") + pl.duration(days=3),
    counted="observed",
)

DATASETS: tuple[Dataset, ...] = (
    WEATHER,
    MONTHLY_WEATHER,
    EPIDEMIC_DEATHS,
    INPATIENT_VOLUME,
    WEEKLY_DEATHS,
    COUNTRY_EXCESS,
)
