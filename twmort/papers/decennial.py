"""The method of the 11th national life table, against the table that the interior ministry made by it."""

import polars as pl

from twmort.papers.comparison import Ours, Paper, Part
from twmort.papers.notes import flags, needs
from twmort.products.life_tables.decennial import METHOD
from twmort.questions.release import Row
from twmort.reference.areas import NATION
from twmort.wording.text import Text

YEARS = range(2019, 2022)

_CENSUS = "census_population"
_COUNTS = Text(
    "the nation's deaths by age for 2019–2021, and its population at the end of 2020",
    "全國 2019–2021 年的年齡別死亡數及 2020 年底人口數",
)
_SECOND_HAND = Text(
    "The document gives the method alone. The published figure is from a second-hand copy of the "
    "ministry's table.",
    "該文件僅載方法，發表值取自內政部生命表的轉載資料。",
)
_REGISTER = Text(
    "The register's population stands in for the census, which the ministry used, so a gap is expected.",
    "內政部採用普查人口，本程式以戶籍人口代替，因此會有差距。",
)


class Decennial(Paper):
    name = "decennial"
    subject = Text("The national life table", "國民生命表")

    def parts(self) -> list[Part]:
        return [
            Part(
                "life_expectancy",
                Text("The table for 2019–2021 (years)", "2019–2021 年國民生命表（歲）"),
                Text(
                    "Three years' deaths over the middle year's population. Whittaker's graduation "
                    "is blended into a Gompertz line from age 60 to 86.",
                    "三年死亡數除以中間年人口，經 Whittaker 修勻，並於 60 至 86 歲漸次銜接 Gompertz 曲線。",
                ),
                self._expectancy,
            )
        ]

    @property
    def curves(self) -> pl.DataFrame:
        return self.evidence.rows("mart.graduation", year=YEARS[-1], area_code=NATION)

    def _expectancy(self, measure: str, sex: str) -> Ours:
        table = self.evidence.rows(
            "mart.life_table", year=YEARS[-1], area_code=NATION, method=METHOD
        )
        rows = table.filter(sex=sex, age=int(measure[1:])).to_dicts()
        if not rows:
            raise needs(_COUNTS)
        return Ours(rows[0]["life_expectancy"], [_SECOND_HAND, *decennial_notes(rows[0])])


def decennial_notes(row: Row) -> list[Text]:
    """Here the census is the paper's own input, and the register the stand-in."""
    inputs = set((row["estimated_inputs"] or "").split(","))
    others = flags([row | {"estimated_inputs": ",".join(inputs - {_CENSUS})}])
    return others if _CENSUS in inputs else [_REGISTER, *others]
