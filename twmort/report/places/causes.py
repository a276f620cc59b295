"""A place's leading causes against the nation's, and the ages and causes behind its gap."""

from twmort.products.resting import DOUBTFUL
from twmort.progress import spans
from twmort.questions.profiles import BANDS, FEWEST_NAMED, Profiles, profiles
from twmort.questions.release import Release, Row
from twmort.reference.areas import AREAS, NATION, TOWNSHIPS
from twmort.reference.causes import OTHER
from twmort.report.blocks import Cell, grouped
from twmort.report.chance import ratio_sign, verdict
from twmort.report.charts import INK
from twmort.report.places.sheets import Book, Line, Sheet
from twmort.report.sections.causes import GAINED, REST
from twmort.report.sections.common import AGE, CAUSE, DEATHS, LOWER, UPPER, marked
from twmort.report.sections.headline import SDR
from twmort.wording.text import SENTENCES, Text, join, number
from twmort.wording.words import DEATH_SOURCES, MOHW, MOI, area_name, cause_name

_RATES = Text(
    "The years are pooled. Rates are standardised to the health ministry's WHO 2000 population. The "
    "standardised mortality ratio (SMR) is the deaths over those expected at Taiwan's rates by age. "
    "No cause with under {n} deaths is named.",
    "各年合併計算。死亡率以衛福部採用的 2000 年 WHO 世界標準人口標準化；標準化死亡比（SMR）為實際死亡數"
    "除以按全國年齡別死亡率計算的預期數。死亡不足 {n} 人的死因不列出。",
).fill(n=FEWEST_NAMED)
_GAP = Text(
    "Arriaga's decomposition of abridged tables on the pooled years' rates, so the whole differs a "
    "little from the yearly figures' gap. A negative part shortens life here.",
    "以合併期間的死亡率編製年齡組生命表，再以 Arriaga 法分解，因此合計與各年數字的差距略有出入。"
    "負值表示使本地壽命較短。",
)
_OF_A_TOWNSHIP = Text(
    "A township's rates are the small-area estimator's, and its causes lean on Taiwan's. Young deaths "
    "also weigh more here, so a cause's part can point the other way than its SMR.",
    "鄉鎮市區的死亡率採小區域估計，死因組成亦參考全國；加上年輕人的死亡影響較大，某死因的方向可能與其 SMR 不同。",
)
_WHOLE = Text("The whole gap", "差距合計")
_AGES = {
    first: f"{first}–{end - 1}" if end else f"{first}+"
    for first, end in zip(BANDS.tolist(), [*BANDS[1:].tolist(), 0], strict=True)
}


def add(book: Book, release: Release) -> None:
    for found in profiles(release, book.codes):
        period = Text(spans(found.years), f"{spans(found.years)} 年")
        period = Text(*(each.replace("-", "–") for each in (period.en, period.zh)))
        doubted = _leading(book, found, period)
        lives = release.rows("mart.life_expectancy", "is_default", age=0, year=found.years[-1])
        trust = {(row["area_code"], row["sex"]): row["reliability"] for row in lives}
        for name, rows, title, first in (
            ("gap-by-age", found.by_age, Text("by age", "年齡別"), AGE),
            ("gap-by-cause", found.by_cause, Text("by cause", "死因別"), CAUSE),
        ):
            whole = Text("The gap to Taiwan {by}, {years}", "與全國平均壽命差距的{by}分解，{years}")
            for (code, sex), own in grouped(rows.to_dicts(), "area_code", "sex").items():
                # Such a place's parts by cause would be other places'.
                if first == CAUSE and trust.get((code, sex)) == "mostly_borrowed":
                    continue
                sheet = Sheet(
                    name,
                    whole.fill(by=title, years=period),
                    Text("Years of life expectancy at birth", "單位：歲"),
                    join([_GAP, _OF_A_TOWNSHIP if code in TOWNSHIPS else None], SENTENCES),
                    "mart.small_area_rate" if code in TOWNSHIPS else "twmort rates",
                    (MOHW, MOI)
                    if code in AREAS or len(found.causes)
                    else _of_a_group(release, code),
                    (first, GAINED),
                    chart="bars",
                    axis=GAINED,
                    lines=(Line(1, INK),),
                    half=not found.by_cause.is_empty(),
                )
                reasons = trust.get((code, sex)), DOUBTFUL if (code, sex) in doubted else None
                flags = [{"reliability": reason} for reason in reasons]
                book.figure(code, sex, sheet, _parts(own), flags)


def _of_a_group(release: Release, code: str) -> tuple[Text, ...]:
    is_people = release.rows("core.group_counts", "age = 0", population_group=code)
    return (*DEATH_SOURCES["tipd"], MOI) if is_people else (MOI,)


def _parts(rows: list[Row]) -> list[list[Cell]]:
    """The last row is their sum, which the chart leaves out."""

    def label(row: Row) -> Cell:
        return (
            _AGES[row["age"]]
            if "age" in row
            else REST
            if row["cause"] == OTHER
            else cause_name(row["cause"])
        )

    total = sum(row["contribution"] for row in rows)
    cells: list[list[Cell]] = [
        [label(row), number(row["contribution"], 2, signed=True)] for row in rows
    ]
    return [*cells, [_WHOLE, number(total, 2, signed=True)]]


def _leading(book: Book, found: Profiles, period: Text) -> set[tuple[str, str]]:
    """Gives the places and sexes whose counts are in doubt."""
    sheet = Sheet(
        "causes",
        Text("Leading causes against Taiwan, {years}", "主要死因與全國的比較，{years}").fill(
            years=period
        ),
        Text(
            "Rates per 100,000; an SMR of 1 is Taiwan's level",
            "死亡率單位：每十萬人口；標準化死亡比（SMR）以全國為 1",
        ),
        _RATES,
        "twmort rates",
        (MOHW, MOI),
        (CAUSE, DEATHS, SDR, area_name(NATION), "SMR", LOWER, UPPER, ""),
        "lrrrrrrn",
        "ratios",
        Text("Standardised mortality ratio", "標準化死亡比（SMR）"),
        (Line(4, INK, limits=(5, 6)),),
    )
    doubted = set()
    for (code, sex), rows in grouped(found.causes.to_dicts(), "area_code", "sex").items():
        cells: list[list[Cell]] = [
            [
                cause_name(row["cause"]),
                number(row["deaths"]),
                marked(row, "sdr", 1),
                number(row["national_sdr"], 1),
                marked(row, "smr", 2),
                number(row["smr_lower"], 2),
                number(row["smr_upper"], 2),
                verdict(ratio_sign(row), higher_is_better=False),
            ]
            for row in rows
        ]
        book.figure(code, sex, sheet, cells, rows)
        doubted |= {(code, sex) for row in rows if row["reliability"] == DOUBTFUL}
    return doubted
