"""Wang, Yue and Wang: graduation of small populations, and the indigenous peoples' life tables."""

from functools import cache, cached_property, partial

import numpy as np
import polars as pl

from twmort.methods.arrays import ratio
from twmort.methods.columns import LifeTable
from twmort.papers.comparison import Missing, Ours, Paper, Part
from twmort.papers.decennial import decennial_notes
from twmort.papers.evidence import Evidence, computed
from twmort.papers.indigenous_tables import (
    EAST,
    GROUPS,
    HISTORY,
    TENTH_TABLE_YEARS,
    TIPD,
    YEARS,
    Populations,
)
from twmort.papers.notes import NATIONAL_COUNTS, fewer_years, needs
from twmort.products.counts import SEXES
from twmort.products.groups import graduation_study
from twmort.reference.areas import NATION
from twmort.reference.groups import INDIGENOUS
from twmort.settings import Settings
from twmort.wording.text import Text
from twmort.wording.words import area_name

WORDS = {
    **{name: area_name(code) for name, code in GROUPS.items()},
    "nation": area_name("nation"),
    EAST: area_name(EAST),
    "raw": Text("Not graduated", "未修勻"),
    "lee_carter": Text("Lee-Carter", "Lee-Carter"),
    "partial_smr": Text("Partial SMR", "部分 SMR 修勻"),
    "whittaker_ratio": Text("Whittaker ratio", "Whittaker 比值修勻"),
    "large": Text("Against 2 million people", "參考 200 萬人母體"),
    "own_history": Text("Against its own years", "參考自身歷年資料"),
    "0.8": Text("Ratio 0.8", "比值 0.8"),
    "1.0": Text("Ratio 1", "比值 1"),
    "1.2": Text("Ratio 1.2", "比值 1.2"),
    "rising": Text("Ratio rising with age", "比值隨年齡遞增"),
    "falling": Text("Ratio falling with age", "比值隨年齡遞減"),
    "v": Text("V-shaped ratio", "比值呈 V 型"),
    "inverted_v": Text("Inverted V", "比值呈倒 V 型"),
}

_REFERENCES = WORDS | {
    EAST: Text("Against Hualien and Taitung", "參考花東地區"),
    "taitung": Text("Against Taitung", "參考臺東縣"),
    "hualien": Text("Against Hualien", "參考花蓮縣"),
    "nation": Text("Against Taiwan", "參考全國"),
    HISTORY: Text("Against earlier indigenous years", "參考原住民歷年資料"),
}
_REGISTER = Text(
    "Needs the register's counts of indigenous people, which twmort does not read.",
    "需要戶籍統計的原住民人數與死亡數，twmort 未讀取此資料。",
)
_SETTINGS_UNSTATED = Text(
    "The paper gives no settings for this method. Ours are second differences, with expected "
    "deaths as weights.",
    "原文未載此法的參數，本程式採二階差分，並以期望死亡數為權數。",
)
_STUDY_NOTES = {
    "whittaker_ratio": [_SETTINGS_UNSTATED],
    "raw": [
        Text(
            "The paper does not say how it scores an age group without deaths. We count an error "
            "of 100%, which is the likely cause of the gap: counting half a death nearly closes it.",
            "原文未說明無人死亡的年齡組如何計算，本程式計為 100% 誤差。"
            "差距可能由此而來：改以 0.5 人計，結果即與原文相近。",
        )
    ],
    "lee_carter": [
        Text(
            "The paper does not say how it fits an age group without deaths. We count half a death.",
            "原文未說明無人死亡的年齡組如何配適，本程式以 0.5 人計。",
        )
    ],
}
_NO_KERNEL = Text(
    "Ours has no final kernel smoothing, for which the paper gives no bandwidth.",
    "原文未載核修勻的環寬，本程式未做最後的核修勻。",
)
_TENTH = Text(
    "Ours is by the 11th table's method, and the published figure is of the 10th.",
    "發表值出自第十次國民生命表，本程式採第十一次的方法。",
)


class Indigenous(Paper):
    name = "indigenous"
    subject = Text("Indigenous life tables", "原住民族生命表")

    def __init__(self, evidence: Evidence) -> None:
        super().__init__(evidence)
        self.populations = Populations(evidence)
        # Eight figures are read from each table.
        self.table = cache(self._table)

    def parts(self) -> list[Part]:
        pooled = Text("The person-years of 2013–2015, pooled.", "合併 2013–2015 年的人年數。")
        graduated = Text(
            "2013–2015 pooled, graduated against all indigenous people in 2000–2012, and split "
            "into single ages.",
            "合併 2013–2015 年，以 2000–2012 年全體原住民為參考母體修勻，再拆為單齡。",
        )
        tables = {
            "table_7": (
                Text("Table 7: By partial SMR", "表 7：部分 SMR 修勻"),
                "partial_smr",
                False,
            ),
            "table_8": (
                Text("Table 8: By Whittaker ratio", "表 8：Whittaker 比值修勻"),
                "whittaker_ratio",
                False,
            ),
            "table_9": (
                Text("Table 9: With Gompertz's law from 76", "表 9：76 歲起採 Gompertz 外推"),
                "whittaker_ratio",
                True,
            ),
        }
        return [
            Part(
                "table_1",
                Text("Table 1: Indigenous population", "表 1：原住民人口數"),
                Text(
                    "The mean number of people in each of TIPD's periods.", "TIPD 各期的平均人數。"
                ),
                self._population,
                {INDIGENOUS: Text("TIPD", "TIPD"), "register": Text("The register", "戶籍統計")},
            ),
            Part(
                "table_2",
                Text("Table 2: Population by age (%)", "表 2：年齡結構（%）"),
                pooled,
                self._share,
                WORDS,
            ),
            Part(
                "table_3",
                Text("Table 3: Crude death rates (%)", "表 3：粗死亡率（%）"),
                pooled,
                self._crude_rate,
                WORDS,
            ),
            Part(
                "table_4",
                Text("Table 4: Errors of graduation (MAPE, %)", "表 4：修勻誤差（MAPE，%）"),
                Text(
                    "1,000 simulations of 100,000 people, whose true rates are a ratio times a "
                    "Lee-Carter fit to Taiwan's men in 1996–2015.",
                    "模擬 10 萬人的小母體 1,000 次，真實死亡率為 1996–2015 年臺灣男性的 Lee-Carter 配適值乘以比值。",
                ),
                self._study_error,
                WORDS,
            ),
            Part(
                "table_5",
                Text("Table 5: Heterogeneity (h²)", "表 5：異質性（h²）"),
                Text(
                    "2013–2015 against each area in 1998–2015, and all indigenous people in 2000–2012.",
                    "2013–2015 年資料，分別以 1998–2015 年各地區及 2000–2012 年全體原住民為參考母體。",
                ),
                self._heterogeneity,
                _REFERENCES,
            ),
            Part(
                "table_6",
                Text("Table 6: SMR", "表 6：標準化死亡比"),
                Text(
                    "Deaths at each set of rates, over those expected at Hualien's and Taitung's rates in 2009–2011.",
                    "依各死亡率計得的死亡數，除以依 2009–2011 年花東死亡率計得的期望死亡數。",
                ),
                self._smr,
                _REFERENCES,
            ),
            Part(
                "official",
                Text("Tables 7 to 9: The official tables quoted", "表 7 至 9：引用的官方生命表"),
                Text(
                    "Hualien and Taitung as one area, by the decennial method.",
                    "花蓮縣與臺東縣合併，依國民生命表方法編算。",
                ),
                self._official,
                {
                    EAST: Text("Hualien and Taitung, 2009–2011", "花東地區，2009–2011 年"),
                    "register": Text("Indigenous people, 2014", "原住民，2014 年"),
                },
            ),
            *(
                Part(name, title, graduated, partial(self._expectancy, method, by_law), WORDS)
                for name, (title, method, by_law) in tables.items()
            ),
        ]

    def _population(self, source: str, year: str) -> Ours:
        if source != INDIGENOUS:
            raise Missing(_REGISTER)
        held = self.populations.pool(INDIGENOUS, YEARS).years
        if int(year) not in held:
            raise needs(TIPD, set(YEARS) - set(held))
        rows = self.evidence.rows("core.group_counts").filter(
            population_group=INDIGENOUS, year=int(year)
        )
        on_one_day = Text(
            "Ours is a mean over the period, and the paper's a count on one day.",
            "本程式為期間平均人數，原文為單一時點的人數。",
        )
        return Ours(float((rows["exposure"] / rows["period_years"]).sum()), [on_one_day])

    def _share(self, group: str, sex: str, band: str) -> Ours:
        pool, bounds = self.populations.pool(group, YEARS), np.array([0, 15, 65])
        if not np.isin(bounds, pool.ages).all():
            raise needs(Text("age groups that break at 15 and 65", "以 15 歲及 65 歲分組的人口數"))
        people = pool.counts(bounds)[1][_at(sex)]
        first = int(band.rstrip("+").partition("-")[0])
        return Ours(100 * ratio(people[bounds == first], people.sum()).item(), pool.notes)

    def _crude_rate(self, group: str, sex: str) -> Ours:
        pool = self.populations.pool(group, YEARS)
        deaths, exposure = (each[_at(sex)].sum() for each in pool.counts(pool.ages))
        return Ours(100 * ratio(deaths, exposure).item(), pool.notes)

    @cached_property
    def _study(self) -> pl.DataFrame:
        years, product = graduation_study.PAPER_YEARS, graduation_study.PRODUCT
        inputs = self.evidence.inputs(product, years[-1], Settings(), [NATION], years)
        return computed(product, inputs)["mart.graduation_study"]

    def _study_error(self, scenario: str, method: str, reference: str = "none") -> Ours:
        years = graduation_study.PAPER_YEARS
        if self._study.is_empty():
            raise needs(NATIONAL_COUNTS, years)
        row = self._study.filter(scenario=scenario, method=method, reference=reference).row(
            0, named=True
        )
        deaths, exposure = (
            set(self.evidence.rows(table, area_code=NATION)["year"].unique())
            for table in ("core.deaths", "core.exposure")
        )
        return Ours(
            row["mape"], [*_STUDY_NOTES.get(method, []), *fewer_years(deaths & exposure, years)]
        )

    def _heterogeneity(self, group: str, reference: str, sex: str) -> Ours:
        graduated = self.populations.graduated(group, "partial_smr", reference)
        return Ours(graduated.fit.heterogeneity[_at(sex)], graduated.notes)

    def _smr(self, group: str, sex: str, method: str, reference: str = EAST) -> Ours:
        own = self.populations.pool(group, YEARS)
        east = self.populations.pool(EAST, TENTH_TABLE_YEARS)
        raw = method == "raw"
        made = self.populations.graduated(group, "partial_smr" if raw else method, reference, east)
        deaths = own.counts(made.ages)[0] if raw else made.fit.rates * made.exposure
        smr = ratio(deaths.sum(axis=-1), (made.exposure * east.rates(made.ages)).sum(axis=-1))
        observed = Text(
            "The observed rates of 2009–2011 stand in for the 10th national life table's.",
            "以 2009–2011 年的觀察死亡率代替第十次國民生命表的死亡率。",
        )
        return Ours(smr[_at(sex)], [observed, *(own.notes if raw else made.notes), *east.notes])

    @cached_property
    def _east(self) -> tuple[LifeTable, frozenset[str]]:
        return self.populations.eastern_table()

    def _official(self, population: str, measure: str, sex: str) -> Ours:
        if population != EAST:
            raise Missing(_REGISTER)
        table, stand_ins = self._east
        notes = [_TENTH, *decennial_notes({"estimated_inputs": ",".join(stand_ins)})]
        return Ours(table.life_expectancy[_at(sex), int(measure[1:])], notes)

    def _table(self, group: str, method: str, by_law: bool) -> tuple[LifeTable, list[Text]]:
        graduated = self.populations.graduated(group, method, HISTORY)
        unstated = [_SETTINGS_UNSTATED][: method == "whittaker_ratio"]
        return graduated.table(by_law), [*graduated.notes, *unstated, *[_NO_KERNEL][:by_law]]

    def _expectancy(self, method: str, by_law: bool, group: str, measure: str, sex: str) -> Ours:
        table, notes = self.table(group, method, by_law)
        age = int(measure[1:])
        if age not in table.ages:
            raise needs(Text("age groups up to 85", "到 85 歲的年齡分組"))
        return Ours(table.life_expectancy[0, _at(sex), age], notes)


def _at(sex: str) -> int:
    return SEXES.tolist().index(sex)
