"""The decennial table: crude against graduated probabilities of dying."""

from twmort.questions.release import Release, Row
from twmort.reference.areas import NATION
from twmort.report import absence, charts
from twmort.report.blocks import Block, Cell, Figure, Section, Table, View, by_sex, only
from twmort.report.charts import AMBER, BLUE, GREY, INK, Series, points
from twmort.report.sections.common import AGE, SEX, marked, pooled
from twmort.wording.text import Text, number
from twmort.wording.words import METHODS, SEXES

_TITLE = Text("Graduation", "死亡率修勻")
_PER = 100_000
_CURVES = {
    "crude": (Text("Crude", "未修勻"), GREY, "dots"),
    "blended": (METHODS["blended"], INK, "line"),
    "whittaker": (METHODS["whittaker"], BLUE, "dash"),
    "gompertz": (METHODS["gompertz"], AMBER, "dash"),
}


def section(release: Release) -> Section:
    rows = release.latest("mart.graduation", area_code=NATION)
    key = {"area_code": NATION, "year": rows[0]["year"] if rows else None, "age": 0}
    tables = release.rows("mart.life_expectancy", **key)
    decennial = only(tables, method="decennial")
    if not decennial:
        what = Text("the decennial table, which pools three years", "國民生命表（須合併三年資料）")
        note = absence.absent(release, what, "mart.graduation", absence.DEATHS, absence.POPULATION)
        return Section("graduation", _TITLE, [note])

    def view(own: list[Row]) -> View:
        series = [
            Series(name, points(own, "age", column, scale=_PER), colour, style)
            for column, (name, colour, style) in _CURVES.items()
        ]
        return charts.lines(series, AGE, Text("Deaths per 100,000", "每十萬人死亡數"), 1, log=True)

    curves = Figure(
        pooled(
            Text("Crude and graduated probability of dying", "修勻前後的死亡機率"), decennial[0]
        ),
        Text(
            "Deaths within a year per 100,000 alive at each age, on a log scale",
            "各年齡每十萬名生存者在一年內的死亡數；對數刻度",
        ),
        Text(
            "The interior ministry's decennial method: Whittaker's graduation to age 60, a Gompertz "
            "line from 86, and a blend between. An age without deaths has no dot.",
            "依內政部國民生命表的方法：60 歲以前採 Whittaker 修勻，86 歲起採 Gompertz 曲線，其間加權混合。"
            "沒有死亡的年齡不標點。",
        ),
        "mart.graduation",
        rows,
        by_sex(rows, view),
    )
    return Section("graduation", _TITLE, [curves, _two_methods(release, decennial)])


def _two_methods(release: Release, decennial: list[Row]) -> Block:
    first, last = decennial[0]["first_year"], decennial[0]["last_year"]
    span = list(range(first, last + 1))
    annual = release.rows(
        "mart.life_expectancy", area_code=NATION, age=0, method="annual", year=span
    )
    tests = release.rows("mart.graduation_test", area_code=NATION, year=last, curve="blended")
    cells: list[list[Cell]] = []
    for sex, name in SEXES.items():
        for row in only(decennial, sex=sex):
            own = [each["life_expectancy"] for each in only(annual, sex=sex)]
            mean = sum(own) / len(own) if len(own) == len(span) else None
            gap = None if mean is None else row["life_expectancy"] - mean
            test = next(iter(only(tests, sex=sex)), {})
            chances = [_chance(test.get(f"{each}_p")) for each in ("chi_square", "signs", "runs")]
            shown = [
                marked(row, "life_expectancy", 2),
                number(mean, 2),
                number(gap, 2, signed=True),
            ]
            cells.append([name, *shown, *chances])
    header = [
        SEX,
        METHODS["decennial"],
        Text("Annual tables' mean", "簡易生命表平均"),
        Text("Difference", "差距"),
        Text("Chi-square p", "卡方檢定 p 值"),
        Text("Signs p", "符號檢定 p 值"),
        Text("Runs p", "連串檢定 p 值"),
    ]
    return Figure(
        pooled(Text("The two methods compared", "兩種生命表的比較"), decennial[0]),
        Text(
            "Life expectancy at birth in years, and tests of the graduated curve",
            "平均壽命（歲），以及修勻曲線的適合度檢定",
        ),
        Text(
            "The methods differ mainly at the oldest ages. A small p-value says that the curve "
            "departs from the deaths; with this many deaths, even slight departures give one.",
            "兩種方法的差異主要在高齡部分。p 值小表示曲線偏離實際死亡數；死亡人數很多時，輕微的偏離也會顯著。",
        ),
        "mart.life_expectancy, mart.graduation_test",
        decennial,
        [View(Table(header, cells))],
    )


def _chance(p: float | None) -> str:
    return "<0.001" if p is not None and p < 0.001 else number(p, 3)
