"""The yearbook's tables. The first twelve have the numbers, titles and columns of the ministry's."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import polars as pl

from twmort.methods.standardisation import PER
from twmort.questions.causes import CAUSE, SITE, in_words
from twmort.questions.release import Row
from twmort.questions.yearbook import ACCIDENTS, SEXES, Yearbook, roc
from twmort.reference.cancer_sites import SEX_OF_SITE, SITE_ROWS
from twmort.reference.causes import ALL, CAUSE_ROWS, MATERNAL_CAUSES, series_breaks
from twmort.reference.icd import FIRST_ICD10_YEAR, revision_in
from twmort.report.provenance import flagged, flags_of
from twmort.report.yearbook.sheets import TEXT, WHOLE, Column, Page
from twmort.wording.text import Text, number

LEADING, LISTED = 10, 15
_SEXES = {"both": "合計", "male": "男性", "female": "女性"}
_NAME = {CAUSE: "死亡原因", SITE: "癌症死亡原因"}
_WHOLE = {ALL: "所有死亡原因", "all_cancers": "惡性腫瘤"}
_UNIT = "人、每十萬人口、%"
_STANDARD = "標準化死亡率係以2000年WHO之世界標準人口數為準。"
_OF_ONE_SEX = {"female": "(1)", "male": "(2)"}
_ONE_SEX_NOTE = "(1)每十萬女性人口死亡率；(2)每十萬男性人口死亡率。"
_ICD10_NOTE = f"本表資料自{roc(FIRST_ICD10_YEAR)}起死因分類為ICD-10。"
_YEAR = Column(("年別",), TEXT, 12)
_RANK = Column(("順位",), WHOLE, 5)
_ACCIDENTS = {
    "transport": "運輸事故",
    "motor_vehicles": "其中機動車交通事故",
    "poisoning": "意外中毒",
    "falls": "意外墜落",
    "fire": "火及火燄所致",
    "drowning": "意外之淹死及溺水",
}
_SUICIDE_AGES = [*(f"{age}-{age + 4}" for age in range(5, 65, 5)), "65+"]
_SUICIDE_AGES += [*(f"{age}-{age + 4}" for age in range(65, 85, 5)), "85+"]


def _codes(book: Yearbook, row: Row) -> str:
    revision, name = revision_in(book.year), row["cause"].replace("all_cancers", "cancer")
    if name == ALL:
        return "A00-Y98" if revision == 10 else "001-999"
    ranges = {r.get("cause") or r["site"]: r[f"icd{revision}"] for r in (*CAUSE_ROWS, *SITE_ROWS)}
    return ", ".join(ranges[name].split())


def _name(row: Row) -> str:
    mark = _OF_ONE_SEX.get(SEX_OF_SITE.get(row["cause"], ""), "") if row["sex"] == "both" else ""
    return _WHOLE.get(row["cause"]) or in_words(row["cause"]).zh + mark


def _naming(book: Yearbook, kind: str, *above: str) -> list[Column]:
    codes = f"ICD-{revision_in(book.year)}國際死因分類號碼"
    return [Column((*above, codes), TEXT, 15), Column((*above, _NAME[kind]), TEXT, 19)]


def _figure_columns(*above: str) -> list[Column]:
    names = ("死亡率", "標準化死亡率", "死亡人數結構比%")
    return [Column((*above, "死亡人數"), WHOLE), *(Column((*above, name)) for name in names)]


def _figures(row: Row | None) -> list[object]:
    if row is None:
        return [None] * 4
    share = None if row["share"] is None else 100 * row["share"]
    return [row["deaths"], row["crude_rate"], row["sdr"], share]


def _ranked(rows: pl.DataFrame, **equal: object) -> list[Row]:
    """The total, and then the leading ones."""
    own = rows.filter(**equal)
    total = own.filter(pl.col("cause").is_in(list(_WHOLE)))
    return [*total.to_dicts(), *own.drop_nulls("rank").head(LISTED).to_dicts()]


def _others(ranked: list[Row]) -> Row:
    """What the ten leading ones leave of the total."""
    total, leading = ranked[0], ranked[1 : LEADING + 1]
    deaths = total["deaths"] - sum(row["deaths"] for row in leading)
    share = deaths / total["deaths"] if total["deaths"] else None
    rate = PER * deaths / total["exposure"]
    return {"deaths": deaths, "crude_rate": rate, "sdr": "", "share": share, "sex": total["sex"]}


def _side_by_side(
    book: Yearbook, lists: Iterable[list[Row]], figures: Callable[[Row], list[object]], places: int
) -> list[list[object]]:
    """The total, the ten leading ones, the others, and any more up to `places`."""
    blocks = []
    for ranked in lists:
        named = [[_codes(book, row), _name(row), *figures(row)] for row in ranked[: places + 1]]
        for place, (row, cells) in enumerate(zip(ranked, named, strict=False)):
            if place and row["rank"] != place:
                cells[1] = f"{cells[1]}（並列第{row['rank']}）"
        named += [[""] * len(named[0])] * (places + 1 - len(named))
        named.insert(LEADING + 1, ["", "其他", *figures(_others(ranked))])
        blocks.append(named)
    ranks: list[object] = ["", *range(1, LEADING + 1), "", *range(LEADING + 1, places + 1)]
    rows = [
        [rank, *(cell for block in blocks for cell in block[i])] for i, rank in enumerate(ranks)
    ]
    return [row for row in rows if any(cell != "" for cell in row[1:])]


def _population(rows: pl.DataFrame, year: int) -> str:
    totals = rows.filter(pl.col("cause").is_in(list(_WHOLE)))
    counts = (f"{_SEXES[sex]} {number(n)} 人" for sex, n in totals["sex", "exposure"].rows())
    return f"{roc(year)}年中人口數：{'，'.join(counts)}。"


def _cautions(*frames: pl.DataFrame) -> list[str]:
    return [note.zh for note in flagged([row for frame in frames for row in flags_of(frame)])]


def _shown(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.filter((pl.col("rank") <= LISTED) | pl.col("cause").is_in(list(_WHOLE)))


def _leading(kind: str, book: Yearbook, page: Page) -> None:
    if (rows := book.listed(kind, book.year)).is_empty():
        page.lack = book.lack(kind, book.year)
        return
    page.unit, page.columns = _UNIT, [_RANK]
    for name in _SEXES.values():
        page.columns += [*_naming(book, kind, name), *_figure_columns(name)]
    page.rows = _side_by_side(book, (_ranked(rows, sex=sex) for sex in SEXES), _figures, LISTED)
    page.notes = [_population(rows, book.year), *[_ONE_SEX_NOTE] * (kind == SITE), _STANDARD]
    page.notes += _cautions(_shown(rows))


def _against_last_year(kind: str, sex: str, book: Yearbook, page: Page) -> None:
    now, before = (book.listed(kind, year) for year in (book.year, book.year - 1))
    if now.is_empty():
        page.lack = book.lack(kind, book.year)
        return
    page.unit, page.columns = _UNIT, _naming(book, kind)
    for year in (book.year, book.year - 1):
        page.columns += [_RANK._replace(path=(roc(year), "順位")), *_figure_columns(roc(year))]
    changes = ("增減百分比", "每十萬人口增減數")
    page.columns += [Column((rate, c)) for rate in ("死亡率", "標準化死亡率") for c in changes]
    page.columns.append(Column(("死亡人數增減百分比",), width=11))
    earlier = {row["cause"]: row for row in before.to_dicts() if row["sex"] == sex}
    for row in _ranked(now, sex=sex):
        last = earlier.get(row["cause"])
        cells = [_codes(book, row), _name(row), row["rank"] or "", *_figures(row)]
        cells += [last and (last["rank"] or ""), *_figures(last)]
        for name in ("crude_rate", "sdr", "deaths"):
            change = row[name] - last[name] if last else None
            cells += [
                100 * change / last[name] if last and last[name] and change is not None else None,
                change,
            ]
        page.rows.append(cells[:-1])
    page.notes = [_population(now, book.year)]
    if before.is_empty():
        page.lack = book.lack(kind, book.year - 1)
    else:
        page.notes.append(_population(before, book.year - 1))
    page.notes += [*[_ONE_SEX_NOTE] * (kind == SITE and sex == "both"), _STANDARD]
    if any(year == book.year and cause == "cancer" for year, cause, _ in series_breaks()):
        page.notes.append(f"{roc(book.year)}起死因分類或選碼準則變更，各死因不宜直接與上年比較。")
    page.notes += _cautions(
        *(_shown(each).filter(sex=sex) for each in (now, before) if each.height)
    )


def _of_infants(book: Yearbook, page: Page) -> None:
    rows, infants = book.listed(CAUSE, book.year, "0"), book.children("infant")
    if rows.is_empty():
        page.lack = book.lack(CAUSE, book.year, by_age=True)
        return
    born = {sex: infants.get((book.year, sex), {}) for sex in SEXES}

    def figures(row: Row) -> list[object]:
        deaths, _, _, share = _figures(row)
        births = born[row["sex"]].get("births")
        return [deaths, PER * row["deaths"] / births if births else None, share]

    page.unit, page.columns = "人、每十萬活產、%", [_RANK]
    for name in _SEXES.values():
        columns = _figure_columns(name)
        page.columns += [*_naming(book, CAUSE, name), *columns[:2], columns[3]]
    page.rows = _side_by_side(book, (_ranked(rows, sex=sex) for sex in SEXES), figures, LEADING)
    counts = (f"{_SEXES[sex]} {number(born[sex].get('births'))} 人" for sex in SEXES)
    page.notes = [
        f"{roc(book.year)}出生數：{'，'.join(counts)}。",
        "本表沿用一般死因分類；衛福部另以較細的嬰兒死因分類排序，故順位不同。",
        *_cautions(_shown(rows), pl.DataFrame(list(filter(None, born.values())))),
    ]
    page.lack = None if born["both"].get("births") else book.lack_of_births()


def _by_age(book: Yearbook, page: Page) -> None:
    if (rows := book.by_band()).is_empty():
        page.lack = book.lack(CAUSE, book.year)
        return
    page.unit, page.columns = _UNIT, [_RANK]
    bands = rows["first_age", "last_age"].unique().sort("first_age").rows()
    for first, last in bands:
        name = f"{first}歲以上" if last is None else f"{first}-{last}歲" if last else "0歲"
        columns = _figure_columns(name)
        page.columns += [_naming(book, CAUSE, name)[1], *columns[:2], columns[3]]
    lists = (_ranked(rows, first_age=first) for first, _ in bands)
    wide = _side_by_side(book, lists, lambda row: [*_figures(row)[:2], _figures(row)[3]], LEADING)
    # Without each band's ICD codes, to fit a page.
    page.rows = [[cell for index, cell in enumerate(row) if index % 5 != 1] for row in wide]
    page.notes = ["死亡率為該年齡組每十萬人口死亡人數；以活產數計的嬰兒死亡率見表2。"]
    page.notes += _cautions(_shown(rows))


def _children(book: Yearbook, page: Page) -> None:
    neonatal, infants = book.children("neonatal"), book.children("infant")
    if not infants:
        page.lack = book.lack(CAUSE, book.year)
        return
    mothers = book.series(MATERNAL_CAUSES)
    maternal = dict(mothers.group_by("first_year").agg(pl.col("deaths").sum()).rows())
    page.unit, page.columns = "人、每千活產、每十萬活產", [_YEAR]
    for name in ("新生兒", "嬰兒"):
        page.columns += [Column((name, sex), WHOLE) for sex in ("計", "男", "女")]
        page.columns.append(Column((name, "死亡率(每千活產)"), width=19))
    page.columns += [
        Column(("孕產婦", "死亡數"), WHOLE),
        Column(("孕產婦", "死亡率(每十萬活產)"), width=21),
    ]
    for year in sorted({year for year, _ in infants}):
        row: list[object] = [roc(year)]
        births = infants[year, "both"]["births"]
        for counted in (neonatal, infants):
            deaths = [counted.get((year, sex), {}).get("deaths") for sex in SEXES]
            row += [
                *deaths,
                1000 * deaths[0] / births if births and deaths[0] is not None else None,
            ]
        died = maternal.get(year)
        page.rows.append([*row, died, PER * died / births if births and died is not None else None])
    page.notes = [
        _ICD10_NOTE,
        *_cautions(pl.DataFrame(list(infants.values()), infer_schema_length=None)),
    ]
    if not all(row["births"] for row in infants.values()):
        page.lack = book.lack_of_births()


def _accidents(book: Yearbook, page: Page) -> None:
    if (rows := book.series(["accidents", "suicide", *ACCIDENTS])).is_empty():
        page.lack = book.lack(CAUSE, book.year)
        return
    names = [("事故傷害", n) for n in ("計", *_ACCIDENTS.values(), "其他")] + [("自殺及自傷",)]
    page.unit, page.columns = "人、每十萬人口", [_YEAR]
    for name in names:
        page.columns += [Column((*name, "死亡人數"), WHOLE), Column((*name, "死亡率"))]
    for (year,), own in rows.group_by("first_year", maintain_order=True):
        deaths = dict(own["cause", "deaths"].rows())
        parts = [deaths.get(c) for c in ("accidents", *_ACCIDENTS) if c != "motor_vehicles"]
        deaths["others"] = (
            None if None in parts else 2 * deaths["accidents"] - sum(filter(None, parts))
        )
        row: list[object] = [roc(year)]
        for count in map(deaths.get, ("accidents", *_ACCIDENTS, "others", "suicide")):
            row += [count, None if count is None else PER * count / own["exposure"][0]]
        page.rows.append(row)
    page.notes = [_ICD10_NOTE, *_cautions(rows)]
    if any(None in row[3:-2] for row in page.rows):
        page.lack = Text(
            "the kinds of accident need deaths by ICD code, such as MOHW's detailed table",
            "事故類別須有 ICD 碼別的死亡數，例如衛福部的詳細死因統計表。",
        )


def _suicide(book: Yearbook, page: Page) -> None:
    if (rows := book.series(["suicide"], ["0+", *_SUICIDE_AGES])).is_empty():
        page.lack = book.lack(CAUSE, book.year)
        return
    names = [{"65+": "65歲以上小計"}.get(band, f"{band}歲") for band in _SUICIDE_AGES]
    page.unit = "每十萬人口"
    page.columns = [
        _YEAR,
        *(Column((name,), width=8) for name in ("標準化死亡率", "死亡率", *names)),
    ]
    for (year,), own in rows.group_by("first_year", maintain_order=True):
        by_band = {
            f"{row['first_age']}{'+' if row['last_age'] is None else -row['last_age']}": row
            for row in own.to_dicts()
        }
        rates = (by_band.get(band, {}).get("crude_rate") for band in ("0+", *_SUICIDE_AGES))
        page.rows.append([roc(year), by_band["0+"]["sdr"], *rates])
    page.notes = [_ICD10_NOTE, _STANDARD, *_cautions(rows)]


def _in_turn(kind: str, title: str) -> Sequence[tuple[str, Callable[[Yearbook, Page], None]]]:
    prefixes = {"both": "", "male": "男性", "female": "女性"}
    return [
        (f"{prefix}{title}－與上年比較", partial(_against_last_year, kind, sex))
        for sex, prefix in prefixes.items()
    ]


# Each title, and what fills its page.
TABLES: list[tuple[str, Callable[[Yearbook, Page], None]]] = [
    ("主要死亡原因", partial(_leading, CAUSE)),
    ("嬰兒主要死亡原因", _of_infants),
    ("主要癌症死亡原因", partial(_leading, SITE)),
    *_in_turn(CAUSE, "主要死亡原因"),
    *_in_turn(SITE, "主要癌症死亡原因"),
    ("歷年新生兒、嬰兒及孕產婦死亡概況", _children),
    ("歷年事故傷害與蓄意自我傷害（自殺）死亡概況", _accidents),
    ("歷年蓄意自我傷害（自殺）年齡別死亡率", _suicide),
    ("年齡別主要死亡原因", _by_age),
]
