"""One place's briefing, for its health bureau."""

from twmort.history.behind import has_lineage
from twmort.products.resting import upwards
from twmort.questions.release import Release, Row
from twmort.reference.areas import COUNTIES, NATION
from twmort.reference.causes import ALL, OTHER
from twmort.report import absence, charts
from twmort.report.blocks import (
    Block,
    Cell,
    Figure,
    Listing,
    Note,
    Page,
    Section,
    Table,
    View,
    by_sex,
    only,
)
from twmort.report.chance import HIGHER, LOWER, NO_DIFFERENCE, Nation, ratio_sign, verdict
from twmort.report.charts import GREY, INTERVAL_95, RED, TEAL, Point, Series, points
from twmort.report.maps import Atlas
from twmort.report.places import place_views
from twmort.report.sections import causes, excess, headline, longevity, losses, now, townships
from twmort.report.sections.common import CAUSE, DEATHS, as_of, dated, main_sex, marked
from twmort.report.sections.naming import UNNAMED, nameable
from twmort.wording.messages import in_both
from twmort.wording.staleness import stale_warning
from twmort.wording.text import SEMICOLON, Text, interval, join, number, years
from twmort.wording.words import MOHW, MOI, RULES, area_name, cause_name, word

_TESTED = 15
_RATES = "mart.standardised_rate"
_SMR = Text("Standardised mortality ratio", "標準化死亡比（SMR）")


def briefing(release: Release, area: str) -> Page:
    """A township's or a group's is its view in the report."""
    title = Text("{area}: mortality briefing", "{area}死亡統計簡報").fill(area=area_name(area))
    if area not in COUNTIES:
        about = join([release.title, stale_warning(release.manifest)], SEMICOLON)
        return Page(as_of(title, release.until), about, [], places=place_views(release, area))
    atlas = Atlas(release, area)
    return Page(
        as_of(title, release.until), release.title, _sections(release, area, atlas), atlas.geojson()
    )


def _sections(release: Release, county: str, atlas: Atlas) -> list[Section]:
    rates = headline.cause_rates(release, county)
    stale = stale_warning(release.manifest)
    opening = [
        *([Note(Text("Out of date", "部分數字已過時"), stale, tone="warn")] if stale else []),
        *headline.cards(release, county),
        *_findings(release, county, rates),
        *now.cards(release, county),
        longevity.county_trend(release, county),
        *now.figures(release, county),
    ]
    no_excess = Text("excess deaths", "超額死亡")
    burden = [
        losses.years_lost(release, county, half=False),
        *(
            excess.by_year(release, county)
            or [
                absence.absent(
                    release, no_excess, "mart.excess_deaths", absence.MONTHS, area=county
                )
            ]
        ),
    ]
    sections = [
        Section("headline", Text("Summary", "摘要"), opening),
        Section("causes", Text("Causes", "死因"), _causes(release, county, rates)),
        townships.of_county(release, county, atlas),
        Section("losses", Text("Years lost and excess deaths", "生命損失與超額死亡"), burden),
    ]
    doubts, others = _warnings(release, county, sections)
    opening[bool(stale) : bool(stale)] = doubts
    burden += others
    return sections


def _warnings(
    release: Release, county: str, sections: list[Section]
) -> tuple[list[Block], list[Block]]:
    """On the county's own figures in the briefing: the doubts about its last years, and all the rest."""
    shown = {
        table: [row for row in rows if county in upwards(row.get("area_code", NATION))]
        for table, rows in _rows_shown(sections).items()
    }
    found = [each for table, rows in shown.items() for each in release.behind.warnings(table, rows)]
    latest = {
        doubt.message: doubt.problem
        for table, rows in shown.items()
        for doubt in release.behind.doubts(table, _of_last_year(rows))
    }
    rest = {each["message"]: each["rule"] for each in found if each["message"] not in latest}
    doubts = Note(
        Text("A count behind these figures is in doubt", "所依據的資料有疑義"),
        points=[in_both(problem) for problem in sorted(set(latest.values()))],
        tone="warn",
    )
    others = Listing(
        Text("Warnings on this county's files", "與本縣市資料有關的警告"),
        Table(
            [Text("Kind", "類別"), Text("Message", "訊息")],
            [[word(RULES, rule), in_both(message)] for message, rule in rest.items()],
            "lw",
        ),
        folded=True,
    )
    return [doubts] if latest else [], [others] if rest else []


def _rows_shown(sections: list[Section]) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    for block in (block for section in sections for block in section.blocks):
        if isinstance(block, Figure) and has_lineage(block.table):
            found.setdefault(block.table, []).extend(block.rows)
    return found


def _of_last_year(rows: list[Row]) -> list[Row]:
    last = max((row["year"] for row in rows), default=None)
    return [row for row in rows if row["year"] == last]


def _findings(release: Release, county: str, rates: list[Row]) -> list[Block]:
    """In words, each difference that the figures below mark as beyond chance."""
    nation, found = Nation(release), []
    own = release.latest(longevity.TABLE, "is_default", area_code=county, age=0, sex="both")
    if own and (gap := nation.gap(own[0])):
        found.append(
            {
                1: Text(
                    "In {years}, life expectancy was {size} years above Taiwan's.",
                    "{years}平均壽命比全國高 {size} 歲。",
                ),
                -1: Text(
                    "In {years}, life expectancy was {size} years below Taiwan's.",
                    "{years}平均壽命比全國低 {size} 歲。",
                ),
                0: Text(
                    "In {years}, life expectancy was within chance of Taiwan's.",
                    "{years}平均壽命與全國無顯著差異。",
                ),
            }[gap.sign].fill(
                years=years(own[0]["first_year"], own[0]["year"]),
                size=marked(own[0] | {"gap": abs(gap.years)}, "gap", 2),
            )
        )
    tested = [r for r in headline.leading(only(rates, sex="both"), _TESTED) if r["smr"] is not None]
    for sign, wording in (
        (
            1,
            Text(
                "In {year}, these causes killed more than at Taiwan's rates: {which}.",
                "{year} 年死亡率高於全國的死因：{which}。",
            ),
        ),
        (
            -1,
            Text(
                "In {year}, these causes killed fewer than at Taiwan's rates: {which}.",
                "{year} 年死亡率低於全國的死因：{which}。",
            ),
        ),
    ):
        which = [
            Text("{cause} ({smr} times)", "{cause} {smr} 倍").fill(
                cause=cause_name(r["cause"]), smr=marked(r, "smr", 2)
            )
            for r in sorted(tested, key=lambda row: -sign * row["smr"])
            if ratio_sign(r) == sign
        ]
        found += (
            [wording.fill(year=rates[0]["year"], which=join(which, SEMICOLON))] if which else []
        )
    if tested and not any(map(ratio_sign, tested)):
        none = Text(
            "In {year}, no leading cause differed from Taiwan beyond chance.",
            "{year} 年各主要死因與全國均無顯著差異。",
        )
        found.append(none.fill(year=rates[0]["year"]))
    gaps = [(row, nation.gap(row)) for row in main_sex(townships.latest(release, county))]
    for sign, wording in (
        (
            -1,
            Text(
                "In {year}, life expectancy was below Taiwan's in {which}.",
                "{year} 年平均壽命低於全國的鄉鎮市區：{which}。",
            ),
        ),
        (
            1,
            Text(
                "In {year}, life expectancy was above Taiwan's in {which}.",
                "{year} 年平均壽命高於全國的鄉鎮市區：{which}。",
            ),
        ),
    ):
        which = [
            area_name(row["area_code"], short=True) for row, gap in gaps if gap and gap.sign == sign
        ]
        found += [wording.fill(year=gaps[0][0]["year"], which=join(which))] if which else []
    caveat = Text(
        "A difference is listed if its 95% interval leaves out the nation's level. Of comparisons "
        "without a real difference, about one in twenty still does so. Being within chance does not "
        "show that there is no difference, above all in small places.",
        "95% 信賴區間未涵蓋全國水準者才列入。即使實際上沒有差異，約每二十項比較仍會有一項因偶然而顯著；"
        "「無顯著差異」也不代表沒有差異，人口少的地區尤其如此。",
    )
    title = Text("Differences from Taiwan that exceed chance", "與全國的差異：哪些超出隨機變動")
    return [Note(title, points=found, footnote=caveat)] if found else []


def _causes(release: Release, county: str, rates: list[Row]) -> list[Block]:
    if not rates:
        what = Text("causes of death", "死因統計")
        return [
            absence.absent(release, what, _RATES, absence.CAUSES, absence.POPULATION, area=county)
        ]
    rows = [*only(rates, cause=ALL), *headline.leading(rates, _TESTED)]
    return [_listed(release, rows), *_ratios(rows), *_gap(release, county)]


def _listed(release: Release, rows: list[Row]) -> Figure:
    year = rows[0]["year"]
    theirs = release.rows(_RATES, area_code=NATION, year=year, source="mohw", standard="mohw")
    nation = {(row["sex"], row["cause"]): row["sdr"] for row in theirs}

    def cells(row: Row) -> list[Cell]:
        return [
            str(row["rank"] or ""),
            cause_name(row["cause"]),
            number(row["deaths"]),
            marked(row, "sdr", 1),
            number(nation.get((row["sex"], row["cause"])), 1),
            number(row["smr"], 2),
            interval(row["smr_lower"], row["smr_upper"], 2),
            verdict(ratio_sign(row), higher_is_better=False),
        ]

    header = [
        "",
        CAUSE,
        DEATHS,
        headline.SDR,
        area_name(NATION),
        "SMR",
        INTERVAL_95,
        "",
    ]
    return Figure(
        dated(Text("Leading causes of death", "主要死因"), year),
        Text(
            "Rates per 100,000; an SMR of 1 is Taiwan's level",
            "死亡率單位：每十萬人口；標準化死亡比（SMR）以全國為 1",
        ),
        Text(
            "Rates are standardised to the health ministry's WHO 2000 population. The standardised "
            "mortality ratio (SMR) is the deaths over those expected at Taiwan's rates by age. {few}",
            "死亡率以衛福部採用的 2000 年 WHO 世界標準人口標準化。"
            "SMR 為實際死亡數除以按全國年齡別死亡率計算的預期數。{few}",
        ).fill(few=UNNAMED),
        _RATES,
        rows,
        by_sex(rows, lambda own: View(Table(header, list(map(cells, own)), "rlrrrrrn"))),
    )


def _ratios(rows: list[Row]) -> list[Block]:
    rows = [row for row in rows if row["smr"]]

    def view(own: list[Row]) -> View:
        series = [
            Series(
                name,
                points(
                    [r for r in own if ratio_sign(r) == sign],
                    "cause",
                    "smr",
                    ("smr_lower", "smr_upper"),
                    cause_name,
                ),
                colour,
            )
            for sign, name, colour in (
                (1, HIGHER, RED),
                (0, NO_DIFFERENCE, GREY),
                (-1, LOWER, TEAL),
            )
        ]
        return charts.ranked(series, CAUSE, _SMR, 2, Point(NATION, area_name(NATION), 1), log=True)

    if not rows:
        return []
    return [
        Figure(
            dated(Text("Each cause against Taiwan", "各死因與全國的比較"), rows[0]["year"]),
            Text("SMR with 95% intervals, on a log scale", "標準化死亡比及 95% 信賴區間；對數刻度"),
            Text(
                "Indirect standardisation by age, with Poisson intervals.",
                "依年齡間接標準化，信賴區間依 Poisson 分布計算。",
            ),
            _RATES,
            rows,
            by_sex(rows, view),
            half=True,
        )
    ]


def _gap(release: Release, county: str) -> list[Block]:
    rows = causes.decomposed(release, county, "nation")
    if not rows or rows[0]["cause"] == ALL:
        return []
    last = rows[0]["year"]
    tables = release.rows(longevity.TABLE, "is_default", area_code=county, age=0, year=last)
    first = min((row["first_year"] for row in tables), default=last)
    named = nameable(release, county, first, last)
    rows = [row if (row["sex"], row["cause"]) in named else row | {"cause": OTHER} for row in rows]
    unit = Text(
        "Years of the gap to Taiwan, which was {net} in all",
        "對與全國差距的貢獻（歲）；合計 {net} 歲",
    )
    return [
        Figure(
            dated(
                Text("The gap in life expectancy by cause", "平均壽命差距的死因別分解"),
                first,
                last,
            ),
            unit,
            Text(
                "Arriaga's decomposition of the county's table, which pools up to three years, against "
                "Taiwan's for the same years. A negative part shortens life here.",
                "以 Arriaga 法分解本縣市（合併至多三年）與全國（相同年份）的生命表；負值表示該死因使本縣市壽命較短。",
            ),
            "mart.decomposition",
            rows,
            by_sex(rows, lambda own: causes.with_net(causes.by_cause(own), unit, own)),
            [MOHW, MOI],
            half=True,
        )
    ]
