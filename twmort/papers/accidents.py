"""Lin, Liu and Liu: deaths from accidents, and the years and earnings that they cost."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from statistics import fmean

import numpy as np
import polars as pl

from twmort.methods import mape
from twmort.methods.arrays import Floats
from twmort.methods.index_forecast import CannotForecast
from twmort.papers.accident_rates import (
    CAUSE,
    DISASTERS,
    FITTED,
    LAST_TESTED,
    TESTED,
    TRAINED,
    YEARS,
    AccidentCounts,
    Fit,
    accident_counts,
)
from twmort.papers.comparison import Missing, Ours, Paper, Part
from twmort.papers.evidence import Evidence, computed
from twmort.papers.notes import fewer_years, flags, needs
from twmort.products.losses import economic_loss, years_lost
from twmort.products.losses.loss_forecast import by_model
from twmort.products.losses.loss_series import LOSS
from twmort.products.product import Product
from twmort.reference.areas import NATION
from twmort.settings import Settings
from twmort.settings.losses import Losses, SeriesModel
from twmort.wording.text import Text

HUNDRED_MILLION = 1e8
MEASURES = {
    "crude_rate": Text("Deaths per 100,000", "每十萬人死亡數"),
    "deaths": Text("Deaths", "死亡人數"),
    "rank": Text("Rank among causes", "死因順位"),
    "peyll": Text("Years of life lost", "生命年數損失"),
    "wypll": Text("Working years lost", "工作年數損失"),
    "peyll_per_1000": Text("Years of life lost per 1,000", "每千人生命年數損失"),
    "wypll_per_1000": Text("Working years lost per 1,000", "每千人工作年數損失"),
    LOSS: Text("Earnings lost (NT$ 100 million)", "經濟損失（億元）"),
}

_ASSUMED = {"price_year": 2009, "first_working_age": 15, "retirement_age": 65}
_ARIMA = SeriesModel(model="arima(0,2,1)", close_up=True)
_CHECKED = (2010, 2011)
_ALL_YEARS = range(YEARS[0], LAST_TESTED + 1)
_CELL = {"area_code": NATION, "sex": "both", "cause": CAUSE}

_CAUSES = Text("deaths by cause", "死因別死亡數")
_GROUPED = Text(
    "deaths from accidents and the population in 19 age groups",
    "事故傷害死亡數與人口數（分 19 個年齡組）",
)
_OTHER_INPUTS = {
    LOSS: Text(
        "the nation's earnings, employment, prices and life table", "全國薪資、就業、物價及生命表"
    ),
    "other": Text("the nation's population and life table", "全國人口數及生命表"),
}
_OWN_TABLES = Text(
    "Deaths are valued by our life tables, and in the paper by the interior ministry's.",
    "本程式以自編生命表計算，原文採用內政部簡易生命表。",
)
_MID_GROUP = Text(
    "The paper seems to change its convention for 2010 and 2011. We value each death at the start "
    "of its age group, which fits the earlier years. Valuing it at mid-group, two years later, "
    "nearly closes the gap.",
    "原文 2010、2011 年似乎改用另一種算法。本程式以各年齡組起始年齡的平均餘命計算，與先前各年相符；"
    "改以組中點（起始年齡加 2 歲）計算，結果即與原文相近。",
)
_WAGE_SURVEY = Text(
    "The paper used a labour survey's earnings and participation by age, so a gap is expected.",
    "原文採用人力運用調查的年齡別薪資與勞動參與率，因此會有差距。",
)


class Accidents(Paper):
    name = "accidents"
    subject = Text("Losses from accidents", "事故傷害的生命與經濟損失")

    def __init__(self, evidence: Evidence) -> None:
        super().__init__(evidence)
        self._forecasts = cache(self._three_years_ahead)

    def parts(self) -> list[Part]:
        forecasts = Text(
            "ARIMA(0,2,1) on our series to 2008. As in the paper, 1999 and 2009 are deleted, so "
            "the figure for 2010 is one step after 2008.",
            "以本程式至 2008 年的數列配適 ARIMA(0,2,1)。依原文刪除 1999 與 2009 年，因此 2010 年為 2008 年的下一期。",
        )
        standardised = Text(
            "Deaths are standardised to Taiwan's population in mid-2000.",
            "死亡數以 2000 年臺灣年中人口標準化。",
        )
        return [
            Part(
                "deaths",
                Text("Deaths from accidents", "事故傷害死亡"),
                Text(
                    "The health ministry's counts, not standardised.", "衛福部死亡數，未經標準化。"
                ),
                self._dated,
                self._dated_words("deaths"),
            ),
            Part(
                "table_1",
                Text(
                    "Table 1: Forecast error of death rates (MAPE, %)",
                    "表 1：死亡率預測誤差（MAPE，%）",
                ),
                Text(
                    "Lee-Carter by weighted least squares to 2003, with k forecast by ARIMA(1,2,0). "
                    "1999 and 2009 are deleted.",
                    "以加權最小平方法配適至 2003 年的 Lee-Carter 模式，再以 ARIMA(1,2,0) 預測 k；"
                    "刪除 1999 與 2009 年。",
                ),
                self._arima_error,
                {"mean": Text("Mean of the years", "各年平均")},
            ),
            Part(
                "s_curve",
                Text("Equation 16: The S-curve for k", "式 16：k 的 S 型曲線"),
                Text(
                    "Least squares on the k of a Lee-Carter fit to 2008.",
                    "對配適至 2008 年的 Lee-Carter 指數 k 做最小平方估計。",
                ),
                self._s_curve,
                {
                    str(year): Text(
                        "Forecast error in {year} (MAPE, %)", "{year} 年預測誤差（MAPE，%）"
                    ).fill(year=year)
                    for year in _CHECKED
                },
            ),
            Part(
                "table_2",
                Text("Table 2: Years of life lost by age", "表 2：年齡別生命年數損失"),
                standardised,
                self._by_age,
            ),
            Part(
                "table_3",
                Text("Table 3: Years lost", "表 3：生命與工作年數損失"),
                standardised,
                lambda year, measure: self._figure(measure, int(year)),
                MEASURES,
            ),
            Part(
                "table_4",
                Text("Table 4: Forecasts of years lost", "表 4：年數損失預測值"),
                forecasts,
                lambda year, measure: self._forecast(measure, int(year)),
                MEASURES,
            ),
            Part(
                "table_5",
                Text("Table 5: Earnings lost (NT$ 100 million)", "表 5：經濟損失（億元）"),
                Text(
                    "The paper's human capital formula on standardised deaths, in 2009 prices.",
                    "依原文的人力資本法，以標準化死亡數及 2009 年物價計算。",
                ),
                lambda year: self._figure(LOSS, int(year)),
            ),
            Part(
                "table_6",
                Text(
                    "Table 6: Forecasts of earnings lost (NT$ 100 million)",
                    "表 6：經濟損失預測值（億元）",
                ),
                forecasts,
                lambda year: self._forecast(LOSS, int(year)),
            ),
            Part(
                "outcomes",
                Text("Actual losses in the forecast years", "預測年份的實際損失"),
                standardised,
                self._dated,
                self._dated_words("outcomes"),
            ),
            Part(
                "forecast_errors",
                Text("Error of table 4's forecasts (MAPE, %)", "表 4 的預測誤差（MAPE，%）"),
                Text(
                    "Our forecasts for 2010 and 2011 against our figures for those years.",
                    "本程式 2010、2011 年的預測值與實際值相比。",
                ),
                self._forecast_error,
                MEASURES,
            ),
            Part(
                "falls",
                Text("Fall from 1985 to 2009 (%)", "1985 至 2009 年的降幅（%）"),
                Text("As a share of the figure for 1985.", "以 1985 年為基準。"),
                self._fall,
                MEASURES,
            ),
        ]

    @cached_property
    def counts(self) -> AccidentCounts:
        return accident_counts(self.evidence)

    @cached_property
    def fit(self) -> Fit | None:
        """On all the paper's years that there are."""
        return self.counts.fit(FITTED)

    @cached_property
    def _trained_forecast(self) -> tuple[Fit, dict[int, Floats]]:
        fit = self.counts.fit(TRAINED)
        if fit is None:
            raise self.without_counts(TRAINED)
        with self._or_too_few(TRAINED, fit.years, _GROUPED):
            return fit, fit.by_arima()

    def _arima_error(self, year: str) -> Ours:
        fit, forecast = self._trained_forecast
        years = TESTED if year == "mean" else [int(year)]
        if not set(years) <= set(self.counts.years):
            raise self.without_counts(years)
        errors = [self.counts.error(forecast, each) for each in years]
        return Ours(fmean(errors), fewer_years(fit.years, TRAINED))

    def _s_curve(self, row: str) -> Ours:
        # k is centred on the years fitted, so other years' parameters are on another scale.
        wanted = [int(row)] if row.isdigit() else FITTED
        if self.fit is None or not set(wanted) <= set(self.counts.years):
            raise self.without_counts({*FITTED, *wanted})
        with self._or_too_few(FITTED, self.fit.years, _GROUPED):
            if not row.isdigit():
                return Ours(self.fit.curve().parameters[row])
            error = self.counts.error(self.fit.by_curve(), int(row))
        return Ours(error, fewer_years(self.fit.years, FITTED))

    @cached_property
    def _tables(self) -> dict[str, pl.DataFrame]:
        """The nation's standardised losses from accidents."""
        return self._losses(years_lost.PRODUCT) | self._losses(economic_loss.PRODUCT)

    def _losses(self, product: Product) -> dict[str, pl.DataFrame]:
        """The release's own, unless its settings assume other prices or working ages than the paper."""
        cell, evidence = _CELL | {"basis": "standardised"}, self.evidence
        if evidence.settings.losses.model_dump(include=set(_ASSUMED)) == _ASSUMED:
            return {table: evidence.rows(table, **cell) for table in product.tables}
        settings = Settings(losses=Losses.model_validate(_ASSUMED))
        yearly = [
            computed(product, evidence.inputs(product, year, settings, [NATION]))
            for year in _ALL_YEARS
        ]
        return {
            table: pl.concat([each[table] for each in yearly], how="diagonal_relaxed").filter(
                **cell
            )
            for table in product.tables
        }

    def _rows(self, measure: str) -> pl.DataFrame:
        if measure == LOSS:
            amounts = self._tables["mart.economic_loss"].filter(method="published")
            return amounts.with_columns(pl.col(LOSS) / HUNDRED_MILLION)
        if measure.startswith(("peyll", "wypll")):
            return self._tables["mart.years_lost"]
        return self.evidence.rows("mart.standardised_rate", **_CELL, standard="mohw")

    def _figure(self, measure: str, year: int) -> Ours:
        rows = self._rows(measure)
        if year not in rows["year"]:
            raise self._lacking([year], rows["year"].to_list(), _other_inputs(measure))
        row = rows.filter(year=year).row(0, named=True)
        notes = flags([row])
        if measure.startswith("peyll"):
            notes.append(_MID_GROUP if year in _CHECKED else _OWN_TABLES)
        if measure == LOSS and row["estimated_inputs"]:
            notes.append(_WAGE_SURVEY)
        return Ours(row[measure], notes)

    def _dated(self, key: str) -> Ours:
        measure, _, year = key.rpartition("_")
        return self._figure(measure, int(year))

    def _dated_words(self, part: str) -> dict[str, Text]:
        keys = (each.place[0] for each in self.work.parts[part])
        return {
            key: Text("{measure} · {year}", "{measure} · {year} 年").fill(
                measure=MEASURES[key[:-5]], year=key[-4:]
            )
            for key in keys
        }

    def _by_age(self, year: str, band: str) -> Ours:
        first, _, last = band.replace("+", "-999").partition("-")
        whole = self._figure("peyll", int(year))
        rows = self._tables["mart.years_lost_by_age"].filter(
            pl.col("age").is_between(int(first), int(last)), year=int(year)
        )
        return Ours(float(rows["peyll"].sum()), whole.notes)

    def _forecast(self, measure: str, year: int) -> Ours:
        return self._forecasts(measure)[year]

    def _three_years_ahead(self, measure: str) -> dict[int, Ours]:
        held = [year for year in FITTED if year in self._rows(measure)["year"]]
        if FITTED[-1] not in held:
            raise self._lacking(FITTED, held, _other_inputs(measure))
        past = [self._figure(measure, year) for year in held]
        with self._or_too_few(FITTED, held, _other_inputs(measure)):
            _, (ahead, _, _) = by_model(np.array([each.value for each in past], float), _ARIMA)
        notes = [*past[-1].notes, *fewer_years(held, FITTED)]
        return {year: Ours(value, notes) for year, value in enumerate(ahead, DISASTERS[-1] + 1)}

    def _forecast_error(self, measure: str) -> Ours:
        forecast = [self._forecast(measure, year) for year in _CHECKED]
        actual = [self._figure(measure, year) for year in _CHECKED]
        values = np.array([[each.value for each in side] for side in (forecast, actual)], float)
        return Ours(mape(values[0], values[1]), forecast[0].notes)

    def _fall(self, measure: str) -> Ours:
        first, last = (self._figure(measure, year) for year in (YEARS[0], YEARS[-1]))
        fall = 100 * (1 - last.value / first.value) if first.value and last.value else None
        return Ours(fall, [*first.notes, *last.notes])

    def without_counts(self, wanted: Collection[int]) -> Missing:
        return self._lacking(wanted, self.counts.years, _GROUPED)

    def _lacking(self, wanted: Collection[int], held: Collection[int], other: Text) -> Missing:
        """It names all the paper's years that lack the same input, so that rows share one note."""
        by_cause = set(
            self.evidence.rows("core.deaths_by_cause", area_code=NATION, cause=CAUSE)["year"]
        )
        if set(wanted) - by_cause:
            return needs(_CAUSES, set(_ALL_YEARS) - by_cause)
        return needs(other, set(_ALL_YEARS) & by_cause - set(held))

    @contextmanager
    def _or_too_few(self, wanted: list[int], held: list[int], other: Text) -> Iterator[None]:
        try:
            yield
        except CannotForecast as reason:
            if held != wanted:
                raise self._lacking(wanted, held, other) from None
            failed = Text("The model could not be fitted: {why}.", "模式無法配適（{why}）。")
            raise Missing(failed.fill(why=reason)) from None


def _other_inputs(measure: str) -> Text:
    return _OTHER_INPUTS.get(measure, _OTHER_INPUTS["other"])
