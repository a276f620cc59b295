"""Deaths beyond those expected: by month, by year, direct and indirect, and under each model."""

from datetime import date

from twmort.questions.release import Release, Row
from twmort.reference.areas import NATION
from twmort.report import absence, charts
from twmort.report.blocks import Block, Cell, Figure, Section, Table, View, labelled, only
from twmort.report.charts import AMBER, GREY, INK, INTERVAL_95, RED, TEAL, Point, Series, points
from twmort.report.sections.common import DEATHS, LIMITS, YEAR, marked, month_label
from twmort.report.sections.excess_ages import by_age
from twmort.wording.text import SENTENCES, Text, interval, join, number, text
from twmort.wording.words import EXCESS_MODELS, MOI, word

_MONTHS, _TOTALS = "mart.excess_deaths", "mart.excess_totals"
_TITLE = Text("Excess deaths", "超額死亡")
_MONTH, _EXPECTED = Text("Month", "年月"), Text("Expected", "預期死亡數")
_DIRECT, _INDIRECT = Text("Direct (COVID-19)", "直接（COVID-19）"), Text("Indirect", "間接")
_WITH_INTERVALS = Text("Deaths, with 95% intervals", "單位：人；附 95% 區間")
_COVID = Text("reported COVID-19 deaths", "COVID-19 死亡通報數")
# Years shown before those that the model has not seen, and the most shown in all.
_YEARS_BEFORE, _MOST_YEARS = 2, 10


def section(release: Release) -> Section:
    months = release.rows(_MONTHS, "is_default", area_code=NATION)
    if not months:
        note = absence.absent(release, Text("excess deaths", "超額死亡"), _MONTHS, absence.MONTHS)
        return Section("excess", _TITLE, [note, *by_age(release, NATION)])
    totals = release.rows(_TOTALS, "is_default", area_code=NATION)
    running = only(totals, is_cumulative=True)
    running = only(running, first_month=running[-1]["first_month"]) if running else []
    years = _years(totals)
    blocks: list[Block] = [_by_month(months, years, running)]
    if any(row["covid_deaths"] is not None for row in years):
        blocks.append(_direct(years))
    else:
        what = Text("the split into direct and indirect deaths", "直接與間接死亡的區分")
        blocks.append(absence.absent(release, what, "", absence.COVID, half=True))
    blocks += [*_models(release, running), *by_year(release, NATION), *by_age(release, NATION)]
    return Section("excess", _TITLE, blocks, _lead(running[-1]) if running else None)


def _month(day: date) -> str:
    return f"{day.year}-{day.month:02}"


def _lead(row: Row) -> Text:
    total = Text(
        "From {first} to {last} there were {size} {more} deaths than expected (95% interval of the excess {limits}).",
        "{first} 至 {last} 的死亡人數比預期{more} {size} 人（超額死亡的 95% 區間為 {limits}）。",
    ).fill(
        first=_month(row["first_month"]),
        last=_month(row["last_month"]),
        size=number(abs(row["excess"])),
        more=Text("more", "多") if row["excess"] >= 0 else Text("fewer", "少"),
        limits=interval(row["lower"], row["upper"], 0),
    )
    unsure = Text(
        "That interval holds zero, so the total is within the model's uncertainty.",
        "此區間涵蓋零，表示累計值仍在模型的不確定範圍內。",
    )
    holds_zero = row["lower"] is not None and row["lower"] <= 0 <= row["upper"]
    return join([total, unsure if holds_zero else None], SENTENCES)


def _years(totals: list[Row]) -> list[Row]:
    """The latest calendar years that lie after their baseline, or else the last one."""
    years = only(totals, is_year=True)
    after = [
        row for row in years if row["baseline_last"] and row["baseline_last"] < row["last_month"]
    ]
    same = [row for row in after if row["baseline_last"] == after[-1]["baseline_last"]]
    return (same if len(same) > 1 else after)[-_MOST_YEARS:] or years[-1:]


def _period(row: Row) -> Text:
    """A year that is not whole says so."""
    if row["months"] == 12:
        return text(row["year"])
    return text(f"{_month(row['first_month'])}~{row['last_month'].month:02}")


def _method(row: Row) -> Text:
    model = Text(
        "Expected deaths are from a count model with trend, season and the population's ageing, "
        "and where they apply, office days and weather.",
        "預期死亡數來自計數模型，考量趨勢、季節與人口老化，並視資料納入上班日數與氣溫。",
    )
    baseline = Text("The baseline is {first} to {last}.", "基準期為 {first} 至 {last}。").fill(
        first=_month(row["baseline_first"]), last=_month(row["baseline_last"])
    )
    registered = Text(
        "Deaths are by month of registration, so a year's differ a little from those by date of death.",
        "死亡數按登記月份統計，全年合計與按發生日期統計者略有出入。",
    )
    return join(
        [model, baseline, registered if row["basis"] == "registration" else None], SENTENCES
    )


def _by_month(months: list[Row], years: list[Row], running: list[Row]) -> Figure:
    start = (years[0]["year"] if years else months[-1]["year"]) - _YEARS_BEFORE
    rows = [
        row
        | {
            "index": 12 * row["year"] + row["month"] - 1,
            # The limits are the excess's, so the upper one belongs to the fewest expected deaths.
            "fewest": None if row["upper"] is None else row["observed"] - row["upper"],
            "most": None if row["lower"] is None else row["observed"] - row["lower"],
        }
        for row in months
        if row["year"] >= start
    ]
    summed = [row | {"index": 12 * row["year"] + row["last_month"].month - 1} for row in running]

    def split(own: list[Row]) -> list[Series]:
        return [
            Series(_TITLE, points(own, "index", "excess", LIMITS, month_label), INK),
            Series(_DIRECT, points(own, "index", "covid_deaths", label=month_label), RED),
        ]

    plain = [
        Series(
            Text("Observed", "實際死亡數"),
            points(rows, "index", "observed", label=month_label),
            INK,
        ),
        Series(
            _EXPECTED,
            points(rows, "index", "expected", ("fewest", "most"), month_label),
            TEAL,
            "dash",
        ),
    ]
    views = [
        (Text("Observed and expected", "實際與預期"), plain),
        (Text("Excess", "每月超額"), split(rows)),
        (Text("Running total", "累計超額"), split(summed)),
    ]
    return Figure(
        Text("Deaths by month against those expected", "每月死亡數與預期值"),
        _WITH_INTERVALS,
        _method(rows[-1]),
        f"{_MONTHS}, {_TOTALS}",
        rows,
        [
            labelled(name, charts.lines(series, _MONTH, DEATHS, 0, months=True))
            for name, series in views
            if series[0].points
        ],
        [MOI, *[_COVID] * any(row["covid_deaths"] is not None for row in rows)],
    )


def _direct(years: list[Row]) -> Figure:
    periods = {row["year"]: _period(row) for row in years}
    unsplit = [row for row in years if row["covid_deaths"] is None]
    series = [
        Series(_DIRECT, points(years, "year", "covid_deaths", label=periods.__getitem__), RED),
        Series(
            _INDIRECT, points(years, "year", "indirect_deaths", label=periods.__getitem__), AMBER
        ),
        Series(
            Text("Not split", "無法區分"),
            points(unsplit, "year", "excess", label=periods.__getitem__),
            GREY,
        ),
        Series(_TITLE, points(years, "year", "excess", LIMITS, periods.__getitem__), INK, "dots"),
    ]
    return Figure(
        Text("Direct and indirect excess deaths", "直接與間接的超額死亡"),
        _WITH_INTERVALS,
        Text(
            "Indirect deaths are the excess less those attributed to COVID-19, and can be negative. "
            "A year is split only if COVID-19 deaths were delivered for all of it.",
            "間接死亡為超額死亡減去 COVID-19 死亡數，可能為負值；須有全年的 COVID-19 死亡數才加以區分。",
        ),
        _TOTALS,
        years,
        [charts.columns([each for each in series if each.points], YEAR, DEATHS, 0)],
        [MOI, _COVID],
        half=True,
    )


def _models(release: Release, running: list[Row]) -> list[Block]:
    """The latest running total that the most models reach, as some need inputs that end sooner."""
    if not running:
        return []
    every = release.rows(
        _TOTALS, "is_cumulative", area_code=NATION, first_month=running[0]["first_month"]
    )
    last = max(
        (row["last_month"] for row in running), key=lambda m: (len(only(every, last_month=m)), m)
    )
    rows = only(every, last_month=last)
    series = [
        Series(
            name,
            points(
                only(rows, is_default=default),
                "model",
                "excess",
                LIMITS,
                lambda m: word(EXCESS_MODELS, m),
            ),
            colour,
            keyed=False,
        )
        for default, name, colour in (
            (True, Text("Default", "預設模型"), TEAL),
            (False, Text("Other", "其他模型"), GREY),
        )
    ]
    zero = Point(0, text(""), 0)
    return [
        Figure(
            Text(
                "The total under each model, {first} to {last}",
                "各模型的累計超額死亡，{first} 至 {last}",
            ).fill(first=_month(rows[0]["first_month"]), last=_month(last)),
            _WITH_INTERVALS,
            Text(
                "The excess depends on what is expected, so on the model and its baseline. "
                "mart.excess_sensitivity also varies the baseline's length.",
                "超額死亡取決於預期值，因此會隨模型與基準期而不同；mart.excess_sensitivity 另列不同基準期長度的結果。",
            ),
            _TOTALS,
            rows,
            [charts.ranked(series, Text("Model", "模型"), _TITLE, 0, zero, height=400)],
            [MOI],
            half=True,
        )
    ]


def by_year(release: Release, area: str) -> list[Block]:
    return [*of_years(release.rows(_TOTALS, "is_default and is_year", area_code=area))]


def of_years(totals: list[Row]) -> list[Figure]:
    rows = _years(totals)
    if not rows:
        return []
    split = any(row["covid_deaths"] is not None for row in rows)
    header = [
        YEAR,
        Text("Deaths registered", "死亡登記數") if rows[-1]["basis"] == "registration" else DEATHS,
        _EXPECTED,
        _TITLE,
        INTERVAL_95,
        Text("% of expected", "占預期（%）"),
        Text("Per 100,000", "每十萬人"),
        *[_DIRECT, _INDIRECT] * split,
    ]
    cells: list[list[Cell]] = [
        [
            _period(row),
            number(row["observed"]),
            number(row["expected"]),
            marked(row, "excess", 0),
            interval(row["lower"], row["upper"], 0),
            number(row["p_score"], 1),
            number(row["excess_per_100k"], 1),
            *[number(row["covid_deaths"]), number(row["indirect_deaths"])] * split,
        ]
        for row in rows
    ]
    unit = Text(
        "Deaths; an interval that holds zero is within chance",
        "單位：人；區間涵蓋零者表示與預期無顯著差異",
    )
    title = Text("Excess deaths by year", "各年的超額死亡")
    return [
        Figure(
            title,
            unit,
            _method(rows[-1]),
            _TOTALS,
            rows,
            [View(Table(header, cells, "n"))],
            [MOI, *[_COVID] * split],
        )
    ]
