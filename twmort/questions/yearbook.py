"""The figures of the health ministry's summary tables, for a year and an area."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import polars as pl

from twmort.errors import UsageError
from twmort.products.yearly_counts import MAIN_AREAS
from twmort.questions.asking import Asking, Unanswerable
from twmort.questions.causes import CAUSE, SITE
from twmort.questions.rates import NO_RATES, rates_of
from twmort.questions.release import Release, Row
from twmort.questions.selection import Flags, select
from twmort.reference.cancer_sites import FIRST_SITE_YEAR
from twmort.reference.causes import OTHER
from twmort.reference.eras import ROC_OFFSET
from twmort.wording.text import Text

BANDS = ("0", "1-14", "15-24", "25-44", "45-64", "65+")
SEXES = ("both", "male", "female")
# The ministry's kinds of accident, which only ICD codes tell apart. Motor vehicles are among transport.
ACCIDENTS = {
    "transport": {"icd10": ["V01-V99", "Y85"], "icd9": ["E800-E848"]},
    "motor_vehicles": {
        "icd10": [
            *("V02-V04", "V09.0", "V09.2", "V12-V14", "V19.0-V19.2", "V19.4-V19.6", "V20-V79"),
            *("V80.3-V80.5", "V81.0-V81.1", "V82.0-V82.1", "V83-V86", "V87.0-V87.8", "V88.0-V88.8"),
            *("V89.0", "V89.2"),
        ],
        "icd9": ["E810-E825"],
    },
    "poisoning": {"icd10": ["X40-X49"], "icd9": ["E850-E869"]},
    "falls": {"icd10": ["W00-W19"], "icd9": ["E880-E888"]},
    "fire": {"icd10": ["X00-X09"], "icd9": ["E890-E899"]},
    "drowning": {"icd10": ["W65-W74"], "icd9": ["E910"]},
}
_NO_FILE = Text(
    "{year} needs MOHW's file {file}, or its deaths by ICD code",
    "缺{roc}的資料，請提供衛福部的 {file}，或該年 ICD 碼別的死亡數。",
)
_NO_EARLY_SITES = Text(
    "the cancer sites of {year} need deaths by ICD code, such as MOHW's detailed table",
    "{roc}的癌症部位須有 ICD 碼別的死亡數，例如衛福部的詳細死因統計表。",
)
_NO_POPULATION = Text(
    "{year} needs the population at its start and end, from MOI's tables by age or SEGIS's",
    "缺{roc}年初或年底的人口數，請提供內政部的年齡別人口統計表或 SEGIS 的五歲年齡組人口統計。",
)
_NO_INFANTS = Text(
    "infants need a population by single age in {year}, such as MOI's table by village",
    "嬰兒須有{roc}的單一年齡人口數，例如內政部的村里單一年齡人口統計。",
)


class Yearbook:
    """By default of the nation, in the latest year that has its causes.

    Rates have the columns of `rates`, and no rows where the counts do not give them.
    """

    def __init__(self, release: Release, year: str | None, area: str | None) -> None:
        self.release, self._area = release, area
        own = select(release, {"year": year, "area": area}, by_cause=True)
        if len(own.years) > 1:
            raise UsageError("a yearbook is of one year; twmort rates pools several")
        self.place, self._asking = own.places[0], Asking(release, own)
        self.year = own.years[0] if own.years else self._asking.latest(own.places)
        self.listed = cache(self._listed)

    def refusal(self) -> Unanswerable:
        return self._asking.refusal(([self.year], self.place))

    def _listed(self, kind: str, year: int, *bands: str) -> pl.DataFrame:
        """Each cause or site and their total, by sex. Without a total they cannot be called the leading ones."""
        asked: Flags = {"year": year, "sex": SEXES, "age": bands or None}
        by = ["sex", *["age"] * (len(bands) > 1)]
        whole = self._rates(asked | {"by": by, "cause": "all_cancers" if kind == SITE else None})
        parts = self._rates(asked | {"by": [*by, kind]})
        is_whole = parts["cause"].str.starts_with(OTHER).any() and whole.height
        return pl.concat([whole, parts]) if is_whole else NO_RATES

    def by_band(self) -> pl.DataFrame:
        """Both sexes' causes in the ministry's bands. Children are one band if infants cannot be told apart."""
        rows = self.listed(CAUSE, self.year, *BANDS)
        if 0 not in rows["first_age"]:
            rows = self.listed(CAUSE, self.year, "0-14", *BANDS[2:])
        return rows.filter(sex="both")

    def series(self, causes: Sequence[str], bands: Sequence[str] = ()) -> pl.DataFrame:
        """Of both sexes, in each year up to the yearbook's."""
        years = [
            year for year in self._asking.counted.years_held([self.place]) if year <= self.year
        ]
        by = ["year", "cause", *["age"] * bool(bands)]
        asked: Flags = {"year": years or self.year, "cause": causes, "age": bands or None, "by": by}
        return self._rates(asked)

    def children(self, age: str) -> dict[tuple[int, str], Row]:
        """By year and sex, the health ministry's `infant` or `neonatal` deaths, with the births if they are known."""
        units = list(self.place.terms)
        counts = {
            "infant": "(from core.deaths where source = 'mohw' qualify not bool_or(age = 0 and "
            "age_width is distinct from 1) over (partition by year, area_code))",
            "neonatal": "(select *, 0 as age from core.neonatal_deaths)",
        }
        found: dict[tuple[int, str], Row] = {}
        if f"core.{'deaths' if age == 'infant' else 'neonatal_deaths'}" in self.release.columns:
            sql = f"""select year, asked.sex, null::double as births, max(coverage) as coverage,
                    coalesce(sum(deaths) filter (age = 0 and asked.sex in (counts.sex, 'both')), 0) as deaths
                from {counts[age]} as counts, (select unnest($1) as sex) as asked
                where list_contains($2, area_code)
                group by all having count(distinct area_code) = len($2)"""
            found = {(r["year"], r["sex"]): r for r in self.release.query(sql, list(SEXES), units)}
        if self.release.has("mart.indicator"):
            sql = """select year, sex, sum(births) as births, max(coverage) as coverage, sum(deaths) as deaths,
                    string_agg(estimated_inputs) as estimated_inputs,
                    max(reliability) filter (reliability = 'doubtful_input') as reliability
                from mart.indicator where list_contains($1, area_code) and indicator = $2 and source = 'mohw'
                group by all having count(*) = len($1)"""
            rows = self.release.query(sql, units, f"{age}_mortality")
            found |= {(row["year"], row["sex"]): row for row in rows}
        return {key: row for key, row in found.items() if key[0] <= self.year}

    def lack(self, kind: str, year: int, by_age: bool = False) -> Text:
        """Why a year has no table, and the file that would supply it."""
        pool = self._asking.counted.pool([([year], self.place)])
        file = f"{'cancer' if kind == SITE else 'dead'}{year - ROC_OFFSET}.txt"
        if kind == SITE and year < FIRST_SITE_YEAR:
            why = _NO_EARLY_SITES
        elif np.isnan(pool.exposure).any():
            why = _NO_POPULATION
        elif by_age and self.listed(kind, year).height:
            why = _NO_INFANTS
        else:
            why = _NO_FILE
        return why.fill(year=year, roc=roc(year), file=file)

    def lack_of_births(self) -> Text:
        if set(self.place.terms) <= set(MAIN_AREAS):
            return Text(
                "rates need births, from MOI's table of births (born.xlsx) or its monthly table",
                "死亡率須有出生數，請提供內政部的出生數統計表（born.xlsx）或各月統計表。",
            )
        return Text(
            "rates per birth are computed for the nation and counties only",
            "以活產數計的死亡率僅計算至縣市。",
        )

    def _rates(self, flags: Flags) -> pl.DataFrame:
        selection = select(self.release, flags | {"area": self._area}, groups=ACCIDENTS)
        try:
            return rates_of(self.release, selection).rows
        except Unanswerable:
            return NO_RATES


def roc(year: int) -> str:
    return f"民國{year - ROC_OFFSET}年"
