"""The health ministry's regression for expected deaths, and its excess deaths to June 2022."""

from functools import cached_property, partial

import polars as pl

from twmort.methods.ministry_excess import PUBLISHED_THRESHOLD
from twmort.papers.comparison import Missing, Ours, Paper, Part
from twmort.papers.evidence import computed
from twmort.papers.notes import flags, needs
from twmort.products.excess import excess_deaths, excess_epidemic
from twmort.products.excess.excess_period import first_day
from twmort.products.product import Product
from twmort.questions.release import Row
from twmort.reference.areas import NATION
from twmort.settings import Settings
from twmort.settings.excess import Excess as ExcessSettings
from twmort.settings.excess import month_number
from twmort.wording.text import Text

REFITTED, AS_PRINTED, EPIDEMIC, STEPWISE = (
    "mohw",
    "mohw_published",
    "mohw_epidemic",
    "mohw_stepwise",
)
FIRST, OUTBREAK, LAST = "2020-01", "2020-02", "2022-06"

_RANKED = [f"2022-{month:02}" for month in range(1, 7)]
# The baseline's last year, under which its coefficients are filed, and the years after it.
_YEARS = range(2019, 2023)
# These describe the user's files, not the model, so they stay as the release has them.
_KEPT = {"basis", "max_missing_days", "station_weights"}

_TERMS = {
    "coefficient": Text("Coefficient", "係數"),
    "t": Text("t value", "t 值"),
    "vif": Text("VIF", "VIF"),
    "intercept": Text("Intercept", "常數項"),
    "mean_temperature": Text("Mean temperature", "月均溫"),
    "cold_days": Text("Days below 10 °C", "低於 10°C 天數"),
    "hot_days": Text("Days of 36 °C or more", "36°C 以上天數"),
    "wide_range_days": Text("Days with a range of 6.1 °C or more", "溫差 6.1°C 以上天數"),
    "thousands_65_plus": Text("Thousands aged 65 and over", "65 歲以上人口（千人）"),
    "inpatient_level": Text("Inpatient volume", "住院服務量"),
}
_TOTALS = {
    "refitted": Text("Our fit", "重新配適"),
    "as_printed": Text("The paper's coefficients", "採用原文係數"),
    "observed": Text("Deaths", "實際死亡數"),
    "expected": Text("Expected deaths", "預期死亡數"),
    "excess": Text("Excess deaths", "超額死亡數"),
    "rate_from_january": Text("Excess per 100,000", "每十萬人超額死亡"),
    "rate_from_february": Text(
        "Excess per 100,000 from February 2020", "2020 年 2 月起每十萬人超額死亡"
    ),
    "best": Text("Best month", "最佳月份"),
    "worst": Text("Worst month", "最差月份"),
}
_MONTHS = Text("the nation's deaths by month", "全國每月死亡數")
_WEATHER = Text("daily temperatures", "每日氣溫")
_OLDER = Text("the population aged 65 and over", "65 歲以上人口數")
_INPATIENTS = Text("inpatient volume by month", "每月住院服務量")
_COUNTRIES = Text("other countries' excess deaths by month", "其他國家的每月超額死亡數")
_ENOUGH = Text(
    "monthly deaths, temperatures and the population aged 65 and over, for at least 24 months "
    "before 2020 and from January 2020 to June 2022",
    "每月死亡數、氣溫及 65 歲以上人口數（2020 年以前至少 24 個月，以及 2020 年 1 月至 2022 年 6 月）",
)
_BASELINE = Text(
    "The paper does not say which months it fitted. Ours are {first:%Y-%m} to {last:%Y-%m}.",
    "原文未載配適期間，本程式採用 {first:%Y-%m} 至 {last:%Y-%m}。",
)
_REGISTERED = Text(
    "Our deaths are by month of registration, so they also follow the offices' working days.",
    "本程式的死亡數按登記月份統計，因此也受上班日數影響。",
)
_ROUNDED = Text("The paper rounds this to the nearest thousand.", "原文四捨五入至千位。")
_CONSTANT = Text(
    "Needs months in which this term varies, and the release's have none.",
    "本版配適期間內此變數沒有變動，無法估計。",
)


class Excess(Paper):
    name = "excess"
    subject = Text("Excess deaths", "超額死亡")

    def parts(self) -> list[Part]:
        regression = Text(
            "Least squares of each month's mean daily deaths on the paper's variables.",
            "以原文的變數對每月的日平均死亡數做最小平方迴歸。",
        )
        return [
            Part(
                "table_1",
                Text("Table 1: The model for normal times", "表 1：非疫情期間模型"),
                regression,
                partial(self._term, REFITTED),
                _TERMS,
            ),
            Part(
                "table_2",
                Text("Table 2: The model for an epidemic", "表 2：疫情期間模型"),
                regression,
                partial(self._term, EPIDEMIC),
                _TERMS,
            ),
            Part(
                "fit",
                Text("The models' fit", "模型配適結果"),
                Text(
                    "The threshold is the best from 3 to 13 °C, with the terms chosen stepwise.",
                    "溫差門檻於 3 至 13°C 間搜尋，變數以逐步迴歸選取。",
                ),
                self._fit,
                {
                    "r_squared": Text("R² of table 1 (%)", "表 1 的 R²（%）"),
                    "epidemic_r_squared": Text("R² of table 2 (%)", "表 2 的 R²（%）"),
                    "range_threshold": Text("Threshold for the daily range (°C)", "溫差門檻（°C）"),
                },
            ),
            Part(
                "totals",
                Text("January 2020 to June 2022", "2020 年 1 月至 2022 年 6 月"),
                Text(
                    "Expected deaths are by table 1's model on our inputs: once with our "
                    "coefficients, and once with the paper's.",
                    "預期死亡數以表 1 的模型及本版資料計算，分別採用重新配適的係數與原文係數。",
                ),
                self._total,
                _TOTALS,
            ),
            Part(
                "rank",
                Text("Rank among countries, January to June 2022", "2022 年 1 至 6 月的國際排名"),
                Text(
                    "By excess deaths per 100,000 since February 2020, lowest first, with our fit for Taiwan.",
                    "依 2020 年 2 月起累計的每十萬人超額死亡由低至高排名，臺灣採重新配適的結果。",
                ),
                self._rank,
                _TOTALS,
            ),
        ]

    def months(self, model: str) -> pl.DataFrame:
        """With `period`, the months since January of year 0."""
        period = 12 * pl.col("year").cast(pl.Int32) + pl.col("month") - 1
        rows = self._tables["mart.excess_deaths"].filter(model=model).with_columns(period=period)
        return rows.filter(pl.col("period").is_between(month_number(FIRST), month_number(LAST)))

    @cached_property
    def _tables(self) -> dict[str, pl.DataFrame]:
        """Computed afresh, since the release's own follow whatever baseline its settings name."""
        periods = [{"first": OUTBREAK, "last": last} for last in _RANKED]
        own = self.evidence.settings.excess.model_dump(include=_KEPT)
        chosen = own | {"periods": periods, "range_threshold": PUBLISHED_THRESHOLD}
        settings = Settings(excess=ExcessSettings.model_validate(chosen))

        def made(product: Product, year: int) -> dict[str, pl.DataFrame]:
            return computed(product, self.evidence.inputs(product, year, settings, [NATION]))

        yearly = [
            made(product, year)
            for product in (excess_deaths.PRODUCT, excess_epidemic.PRODUCT)
            for year in _YEARS
        ]
        return {
            table: pl.concat([each[table] for each in yearly], how="diagonal_relaxed")
            for table in excess_deaths.TABLES
        }

    def _coefficients(self, model: str) -> pl.DataFrame:
        rows = self._tables["mart.excess_coefficient"].filter(model=model)
        if rows.is_empty():
            raise self._lacking(model)
        return rows

    def _term(self, model: str, term: str, column: str) -> Ours:
        rows = self._coefficients(model).filter(term=term).to_dicts()
        if not rows:
            raise Missing(_CONSTANT)
        return Ours(rows[0][column], self._notes(rows[0]))

    def _fit(self, name: str) -> Ours:
        model = {"r_squared": REFITTED, "epidemic_r_squared": EPIDEMIC}.get(name, STEPWISE)
        row = self._coefficients(model).row(0, named=True)
        return Ours(row[name] if model == STEPWISE else 100 * row["r_squared"], self._notes(row))

    def _period(self, model: str, first: str, last: str) -> Row:
        first_month, last_month = (first_day(month_number(each)) for each in (first, last))
        rows = self._tables["mart.excess_totals"].filter(
            model=model, first_month=first_month, last_month=last_month
        )
        if rows.is_empty():
            raise self._lacking(model)
        return rows.row(0, named=True)

    def _total(self, name: str, fit: str = "as_printed") -> Ours:
        model = REFITTED if fit == "refitted" else AS_PRINTED
        row = self._period(model, OUTBREAK if name == "rate_from_february" else FIRST, LAST)
        value = row["excess_per_100k" if name.startswith("rate") else name]
        if name == "observed":
            return Ours(value, [_ROUNDED, *[_REGISTERED][: row["basis"] == "registration"]])
        return Ours(value, [*self._notes(row), *[_ROUNDED][: name == "expected"]])

    @cached_property
    def _ranks(self) -> list[int]:
        own = [self._period(REFITTED, OUTBREAK, last)["excess_per_100k"] for last in _RANKED]
        if not self.evidence.release.has("core.country_excess") or None in own:
            raise needs(_OLDER if None in own else _COUNTRIES)
        query = "select excess_per_100k from mart.excess_countries(?, ?) where country != 'Taiwan'"
        others = [
            self.evidence.release.frame(query, OUTBREAK, last).to_series() for last in _RANKED
        ]
        if any(each.is_empty() for each in others):
            raise needs(_COUNTRIES, _YEARS[1:])
        return [1 + int((each < rate).sum()) for each, rate in zip(others, own, strict=True)]

    def _rank(self, which: str) -> Ours:
        other = Text(
            "The paper does not list the countries or the estimates that it ranked.",
            "原文未列出排名所用的國家與估計值。",
        )
        return Ours(min(self._ranks) if which == "best" else max(self._ranks), [other])

    def _notes(self, row: Row) -> list[Text]:
        first, last = row["baseline_first"], row["baseline_last"]
        basis = self._tables["mart.excess_deaths"]["basis"]
        return [
            *flags([row]),
            *[_REGISTERED][: "registration" in basis],
            *([_BASELINE.fill(first=first, last=last)] if first else []),
        ]

    def _lacking(self, model: str) -> Missing:
        inputs = {
            **({"core.inpatient_volume": _INPATIENTS} if model == EPIDEMIC else {}),
            "core.monthly_events": _MONTHS,
            "core.weather": _WEATHER,
        }
        absent = (what for table, what in inputs.items() if not self.evidence.release.has(table))
        some_low = Text(
            "months of low inpatient volume, with {rest}", "住院量偏低的月份，以及{rest}"
        )
        return needs(next(absent, some_low.fill(rest=_ENOUGH) if model == EPIDEMIC else _ENOUGH))
