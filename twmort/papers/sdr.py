"""Yue, Wang and Lu: life expectancy from the standardised death rate or mortality ratio."""

import math
from functools import cached_property, partial
from itertools import pairwise

import numpy as np
import polars as pl

from twmort.papers import sdr_countries
from twmort.papers.comparison import Missing, Ours, Paper, Part
from twmort.papers.evidence import computed
from twmort.papers.notes import fewer_years, flags, in_years, needs
from twmort.products.regression import country_study, sdr_counties, sdr_study
from twmort.products.regression.sdr_panel import Panel, county_panel
from twmort.products.regression.sdr_regression import BASE_YEARS
from twmort.products.regression.sdr_study import PUBLISHED_YEARS as YEARS
from twmort.reference.areas import TOWNSHIPS
from twmort.settings import Settings
from twmort.wording.text import Text
from twmort.wording.words import area_name

_COUNTRIES_IN_PAPER = 38
_COUNTIES = {"taipei": "63000", "taitung": "10014"}
_SIZES = (0, 1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000, math.inf)
_COVARIATES = ("masters_degree", "indigenous")

_TERMS = {
    "sdr": Text("SDR", "SDR"),
    "smr": Text("SMR", "SMR"),
    "correlation": Text("Correlation", "相關係數"),
    "intercept": Text("Intercept", "截距"),
    "slope": Text("Slope", "斜率"),
    "masters_degree": Text("Per cent with a master's degree", "碩士以上比例（%）"),
    "indigenous": Text("Per cent indigenous", "原住民比例（%）"),
    "adjusted_r_squared": Text("Adjusted R²", "調整後 R²"),
    "normality": Text("Kolmogorov-Smirnov p-value", "KS 檢定 p 值"),
}
_ACROSS = {
    "counties": Text("Counties", "縣市"),
    "countries": Text("Countries", "各國"),
    **{f"knot_{n}": Text(f"Knot {n}", f"第 {n} 個分段點") for n in (1, 2, 3)},
    "knots": Text("Number of knots chosen", "選定的分段點個數"),
    "next_year": Text("Error one year ahead (MAPE, %)", "次年的誤差（MAPE，%）"),
    "next_five_years": Text(
        "Worst error over five years (MAPE, %)", "五年期誤差的最大值（MAPE，%）"
    ),
    "bayesian": Text(
        "Least error of the Bayesian model (MAPE, %)", "貝氏模型誤差的最小值（MAPE，%）"
    ),
}
_COUNTY_COUNTS = Text(
    "deaths and population by age in at least ten counties", "至少十個縣市的年齡別死亡數與人口數"
)
_SHARES = Text(
    "each county's shares of people with a master's degree and of indigenous people",
    "各縣市碩士以上及原住民人口比例",
)
_HMD = Text(
    "death rates and life expectancy of several countries from the Human Mortality Database",
    "人類死亡資料庫（HMD）多個國家的死亡率與平均壽命",
)
_OWN_EXPECTANCY = Text(
    "Our own life expectancies stand in for the official ones. They rest on the same counts as the "
    "rates, so a closer fit is expected.",
    "以本程式的生命表代替官方數值；兩者與死亡率出自同一資料，因此配適會較緊密。",
)
_FIXED_REFERENCE = Text(
    "Our SMR is against all the counties and years together. The paper names each year's nation, "
    "which does not give its fit.",
    "本程式的 SMR 以全部縣市與年份合併為標準；原文稱以當年全國為標準，但依此得不到其配適結果。",
)
_UNEXPLAINED = Text(
    "Our own life expectancies stand in for the official ones. The cause of the gap is unknown.",
    "以本程式的生命表代替官方數值；差距的原因不明。",
)
_OUR_RULE = Text(
    "The rule is ours, not the paper's: the lowest AIC among the lines within one standard error "
    "of the best score on the splits.",
    "此為本程式的準則，並非原文的準則：在交叉驗證誤差與最小值相差一個標準誤以內的模型中，取 AIC 最低者。",
)
_ROUGH = Text("The paper gives this as a rough figure.", "原文僅給概略數值。")


class Sdr(Paper):
    name = "sdr"
    subject = Text("Life expectancy from the SDR", "由標準化死亡率估計平均餘命")

    def parts(self) -> list[Part]:
        fitted = Text(
            "Least squares over the counties in 2000–2020, without Kinmen and Lienchiang. The SDR "
            "uses the WHO 2000 standard.",
            "對 2000–2020 年各縣市（不含金門、連江）做最小平方迴歸；SDR 採 WHO 2000 年標準人口。",
        )
        across = Text(
            "A continuous piecewise line in the SDR, over the countries in 1991–2020.",
            "對 1991–2020 年各國資料，配適 SDR 的連續分段直線。",
        )
        sizes = {
            str(low): Text(f"{low:,} to {high - 1:,}", f"{low:,} 至 {high - 1:,} 人")
            for low, high in pairwise(_SIZES[:-1])
        }
        return [
            Part(
                "counties",
                Text("Figure 1: Men's life expectancy at birth, 2020", "圖 1：2020 年男性平均壽命"),
                Text(
                    "Our annual life tables, which pool three years.",
                    "本程式的簡易生命表，合併三年資料。",
                ),
                self._county,
                {name: area_name(code) for name, code in _COUNTIES.items()},
            ),
            Part(
                "table_1",
                Text(
                    "Table 1: Townships by people of one sex", "表 1：依單一性別人數分的鄉鎮市區數"
                ),
                Text(
                    "Half of each township's population at the end of a year.",
                    "以各鄉鎮市區年底人口的一半計。",
                ),
                self._townships,
                sizes | {"100000": Text("100,000 or more", "100,000 人以上")},
            ),
            *(
                Part(name, title, fitted, partial(self._term, name == "table_4"), _TERMS)
                for name, title in {
                    "table_2": Text("Table 2: Regressions at birth", "表 2：平均壽命的迴歸"),
                    "table_3": Text(
                        "Table 3: Regressions at 25 and 65", "表 3：25 歲及 65 歲平均餘命的迴歸"
                    ),
                    "table_4": Text(
                        "Table 4: At birth, with covariates", "表 4：加入社經變數的平均壽命迴歸"
                    ),
                }.items()
            ),
            Part(
                "backcasts",
                Text("Figure 6: Backcast error (MAPE, %)", "圖 6：回測誤差（MAPE，%）"),
                Text(
                    "Each fit on the SDR of three years is applied to the next ten, within 2000–2020.",
                    "在 2000–2020 年內，以每三年的 SDR 配適，再套用至其後十年。",
                ),
                self._backcast,
            ),
            Part(
                "ranges",
                Text("Range of the SDR", "SDR 的全距"),
                Text(
                    "The highest SDR fitted less the lowest, per 100,000.",
                    "配適資料中 SDR 的最大值減最小值（每十萬人）。",
                ),
                self._range,
                _ACROSS,
            ),
            Part(
                "table_5",
                Text("Table 5: Knots across countries", "表 5：各國資料的分段點"),
                across,
                self._knot,
                _ACROSS,
            ),
            Part(
                "countries",
                Text(
                    "Figures 10 to 12: The line across countries", "圖 10 至 12：各國資料的分段迴歸"
                ),
                Text(
                    "The number of knots is chosen by 1,000 random splits and AIC. The errors are "
                    "of a line with table 5's knots, fitted on the three years before.",
                    "分段點個數以 1,000 次交叉驗證及 AIC 選定；誤差為固定表 5 的分段點、以前三年資料配適的結果。",
                ),
                self._across,
                _ACROSS,
            ),
        ]

    def _county(self, name: str) -> Ours:
        cell = {"area_code": _COUNTIES[name], "year": YEARS[-1], "sex": "male", "age": 0}
        rows = self.evidence.rows("mart.life_expectancy", **cell, method="annual").to_dicts()
        if not rows:
            raise needs(
                Text("the county's deaths and population by age", "該縣市年齡別死亡數與人口數"),
                YEARS[-3:],
            )
        return Ours(rows[0]["life_expectancy"], flags(rows))

    @cached_property
    def _township_sizes(self) -> pl.DataFrame:
        """In the last year, to the paper's last, that has every township."""
        rows = self.evidence.rows(
            "core.population", area_code=list(TOWNSHIPS), month=12, year=list(YEARS)
        )
        totals = rows.group_by("year", "area_code").agg(size=pl.sum("population") / 2)
        whole = totals.filter(pl.len().over("year") == len(TOWNSHIPS))
        return whole.filter(pl.col("year") == pl.max("year"))

    def _townships(self, lowest: str) -> Ours:
        sizes, low = self._township_sizes, int(lowest)
        if sizes.is_empty():
            raise needs(
                Text(
                    "every township's population in a year from 2000 to 2020",
                    "全部鄉鎮市區在 2000 至 2020 年間任一年的人口數",
                )
            )
        note = Text("The paper names no year. Ours is {year}.", "原文未載年份，本程式採 {year}。")
        within = sizes["size"].is_between(low, _SIZES[_SIZES.index(low) + 1], "left")
        return Ours(float(within.sum()), [note.fill(year=in_years(sizes["year"][:1]))])

    @cached_property
    def county_rows(self) -> pl.DataFrame:
        return self.evidence.rows(sdr_counties.TABLE, year=list(YEARS))

    @cached_property
    def panel(self) -> Panel:
        return county_panel(self.county_rows, self.evidence.rows("core.covariates"))

    @cached_property
    def fits(self) -> dict[str, pl.DataFrame]:
        inputs = self.evidence.inputs(sdr_study.PRODUCT, YEARS[-1], Settings(), within=YEARS)
        shares = inputs.tables["core.covariates"].filter(pl.col("covariate").is_in(_COVARIATES))
        inputs.tables["core.covariates"] = shares
        return computed(sdr_study.PRODUCT, inputs)

    def _fit(self, method: str, sex: str, age: int) -> tuple[pl.DataFrame, list[Text]]:
        rows = self.fits["mart.regression_study"].filter(method=method, sex=sex, age=age)
        if method.endswith("covariates") and set(rows["term"]) != {
            "intercept",
            "sdr",
            *_COVARIATES,
        }:
            raise needs(_SHARES, YEARS)
        if rows.is_empty():
            raise needs(_COUNTY_COUNTS, YEARS)
        notes = [
            *[_OWN_EXPECTANCY][: rows["fitted_on"][0] != "official"],
            *[_FIXED_REFERENCE][: method.startswith("smr")],
            *fewer_years(self.panel.years, YEARS),
        ]
        return rows, notes

    def _term(
        self, with_covariates: bool, name: str, index: str, sex: str, measure: str = "e0"
    ) -> Ours:
        method, age = f"{index}_regression{'_covariates' * with_covariates}", int(measure[1:])
        rows, notes = self._fit(method, sex, age)
        if name == "normality" or (name, index, age) == ("slope", "smr", 65):
            notes = [_UNEXPLAINED if note == _OWN_EXPECTANCY else note for note in notes]
        estimates = dict(rows["term", "estimate"].rows())
        tests = self.fits["mart.regression_diagnostic_study"].filter(
            method=method, sex=sex, age=age
        )
        figures = {
            "intercept": estimates["intercept"],
            "slope": estimates[index],
            "correlation": math.copysign(abs(rows["r_squared"][0]) ** 0.5, estimates[index]),
            "adjusted_r_squared": rows["adjusted_r_squared"][0],
            "normality": dict(tests["test", "p_value"].rows()).get("kolmogorov_smirnov"),
            # Our covariates are shares, and the paper's are per cent.
            **{term: estimates[term] / 100 for term in _COVARIATES if term in estimates},
        }
        return Ours(figures[name], notes)

    @cached_property
    def backcasts(self) -> pl.DataFrame:
        """Those whose base years and target are all in the paper's period."""
        first = pl.col("year") - pl.col("horizon") - pl.col("base_years") + 1
        return self.evidence.rows("mart.regression_backcast", year=list(YEARS)).filter(
            first >= YEARS[0]
        )

    def _backcast(self, measure: str, sex: str) -> Ours:
        cell = {"method": "sdr_regression", "sex": sex, "age": int(measure[1:])}
        errors = self.backcasts.filter(**cell, base_years=BASE_YEARS)["mape"]
        if errors.is_empty():
            raise needs(_COUNTY_COUNTS, set(YEARS) - set(self.panel.years))
        _, notes = self._fit("sdr_regression", sex, int(measure[1:]))
        return Ours(errors.to_numpy().mean(), [_ROUGH, *notes])

    def _range(self, across: str, sex: str) -> Ours:
        if across == "countries":
            points, notes = self.countries(sex)
            return Ours(np.ptp(points["sdr"].to_numpy()), notes)
        rows, _ = self._fit("sdr_regression", sex, 0)
        return Ours(
            rows["highest_index"][0] - rows["lowest_index"][0], fewer_years(self.panel.years, YEARS)
        )

    @cached_property
    def _country_study(self) -> tuple[pl.DataFrame, pl.DataFrame]:
        product, years = country_study.PRODUCT, sdr_countries.YEARS
        inputs = self.evidence.inputs(product, years[-1], Settings(), within=years)
        scores = computed(product, inputs)["mart.country_study"].filter(period="published")
        return country_study.country_points(inputs.tables["core.hmd"]), scores

    def countries(self, sex: str) -> tuple[pl.DataFrame, list[Text]]:
        """Each country-year's SDR and life expectancy, and how they fall short of the paper's."""
        points, scores = (rows.filter(sex=sex) for rows in self._country_study)
        if scores.is_empty():
            raise needs(_HMD, sdr_countries.YEARS)
        count = points["country"].n_unique()
        other = Text(
            "Ours has {count} countries and the paper {all}, so a gap is expected.",
            "本版有 {count} 個國家，原文有 {all} 個，因此會有差距。",
        ).fill(count=count, all=_COUNTRIES_IN_PAPER)
        lacking = fewer_years(set(points["year"]), sdr_countries.YEARS)
        return points, [*[other][: count != _COUNTRIES_IN_PAPER], *lacking]

    def _knot(self, name: str, sex: str) -> Ours:
        points, notes = self.countries(sex)
        return Ours(sdr_countries.lines(points)[-1].knots[0, int(name[-1]) - 1], notes)

    def _across(self, name: str, sex: str) -> Ours:
        if name == "bayesian":
            raise Missing(
                Text(
                    "Needs the United Nations' life tables and Raftery's model, which twmort does not have.",
                    "需要聯合國生命表及 Raftery 的模型，twmort 未納入。",
                )
            )
        points, notes = self.countries(sex)
        if name == "knots":
            chosen = self._country_study[1].filter("is_chosen", sex=sex)
            return Ours(chosen["knots"].item(), [_OUR_RULE, *notes])
        yearly = name == "next_year"
        first_years, span = (sdr_countries.YEARS, 1) if yearly else (range(1996, 2021, 5), 5)
        errors = sdr_countries.backcasts(points, first_years, span)["piecewise"].to_numpy()
        if not errors.size:
            raise needs(_HMD, sdr_countries.YEARS)
        if yearly:
            return Ours(errors.mean(), [_ROUGH, *notes])
        target = Text(
            "Ours is measured against HMD's life expectancy, and the paper's against the United Nations'.",
            "本程式以 HMD 的平均壽命為準，原文以聯合國的數值為準。",
        )
        return Ours(errors.max(), [target, *notes])
