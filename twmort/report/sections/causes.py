"""What each cause costs in life expectancy, and what lies behind a change or a gap."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from twmort.questions.release import Release, Row
from twmort.reference.areas import NATION
from twmort.reference.causes import ALL, OTHER
from twmort.report import absence, charts
from twmort.report.blocks import Block, Figure, Section, View, by_sex, grouped, only
from twmort.report.charts import GREY, INK, PALETTE, RED, TEAL, Point, Series, points
from twmort.report.provenance import caution
from twmort.report.sections import trends
from twmort.report.sections.common import AGE, CAUSE, NAMED_CAUSES, dated, pooled
from twmort.wording.text import Text, number, text
from twmort.wording.words import MOHW, MOI, age_group, cause_name

_SHOWN, _STACKED = 12, 4
GAINED = Text("Years of life expectancy", "平均壽命增減（歲）")
REST = Text("All other causes", "其餘死因合計")
_NEEDS = absence.CAUSES, absence.POPULATION


def section(release: Release) -> Section:
    gains = release.latest("mart.cause_deleted", NAMED_CAUSES, area_code=NATION, method="annual")
    parts = decomposed(release, NATION, "previous_year")
    blocks: list[Block] = []
    if gains:
        blocks.append(_gains(gains, half=bool(parts) and parts[0]["cause"] != ALL))
    else:
        what = Text("gains in life expectancy by cause", "特定死因除外的平均壽命增幅")
        blocks.append(absence.absent(release, what, "mart.cause_deleted", *_NEEDS))
    if parts:
        blocks += _change(parts)
    else:
        what = Text(
            "the change from the year before, by age and cause", "較上年變動的年齡別與死因別分解"
        )
        blocks.append(absence.absent(release, what, "mart.decomposition", *_NEEDS))
    blocks += trends.cancer_sites(release)
    return Section("causes", Text("Causes", "死因"), blocks, _lead(gains))


def decomposed(release: Release, area: str, comparison: str) -> list[Row]:
    """The last year that is split by cause, or else the last."""
    key: dict[str, Any] = {"area_code": area, "comparison": comparison}
    table = "mart.decomposition"
    return release.latest(table, f"cause <> '{ALL}'", **key) or release.latest(table, **key)


def _lead(gains: list[Row]) -> Text | None:
    if not (both := only(gains, sex="both")):
        return None
    top = max(both, key=lambda row: row["gain"])
    return Text(
        "{cause} cost the most life in {year}: without it, life expectancy would have been {gain} years longer.",
        "{year} 年影響壽命最大的死因是{cause}：若排除此死因，平均壽命可增加 {gain} 歲。",
    ).fill(cause=cause_name(top["cause"]), year=top["year"], gain=number(top["gain"], 2))


def _gains(rows: list[Row], half: bool) -> Figure:
    gain = Text("Years gained", "增加歲數")

    def view(own: list[Row]) -> View:
        top = sorted(own, key=lambda row: -row["gain"])[:_SHOWN]
        series = [Series(gain, points(top, "cause", "gain", label=cause_name))]
        return replace(charts.bars(series, CAUSE, gain, 2), rows=top)

    return Figure(
        pooled(Text("Gain without each cause", "特定死因除外的增幅"), rows[0]),
        Text("Years of life expectancy at birth", "平均壽命增加的歲數"),
        Text(
            "The annual life table with one cause's deaths removed. Gains of several causes do not add up.",
            "自簡易生命表逐一剔除單一死因後重新編算；各死因的增幅不可相加。",
        ),
        "mart.cause_deleted",
        rows,
        by_sex(rows, view),
        [MOHW],
        half,
    )


def _sums(rows: list[Row], key: str, label: Callable[[Row], Text]) -> list[Point]:
    return [
        Point(
            value,
            label(own[0]),
            sum(row["contribution_years"] for row in own),
            caution=next(filter(None, map(caution, own)), None),
        )
        for value, own in grouped(rows, key).items()
    ]


def _largest(rows: list[Row], most: int) -> list[Row]:
    """The rows, with all but the causes that contribute most counted as other."""
    named = _sums([row for row in rows if row["cause"] != OTHER], "cause", lambda row: REST)
    kept = [point.x for point in sorted(named, key=lambda point: -abs(point.y))[:most]]
    ordered = sorted(rows, key=lambda r: kept.index(r["cause"]) if r["cause"] in kept else most)
    return [row if row["cause"] in kept else row | {"cause": OTHER} for row in ordered]


def _name(row: Row) -> Text:
    return REST if row["cause"] == OTHER else cause_name(row["cause"])


def with_net(view: View, unit: Text, rows: list[Row]) -> View:
    """`unit` has a field for the `net` of the rows."""
    net = number(sum(row["contribution_years"] for row in rows), 2, signed=True)
    return replace(view, unit=unit.fill(net=net))


def by_cause(rows: list[Row]) -> View:
    sums = _sums(_largest(rows, _SHOWN - 1), "cause", _name)
    # Those that pull the way of the whole come first.
    way = 1 if sum(point.y for point in sums) >= 0 else -1
    sums.sort(key=lambda point: (point.x == OTHER, -way * point.y))
    view = charts.bars([Series(Text("Contribution", "貢獻"), sums)], CAUSE, GAINED, 3)
    if view.chart:
        view.chart["data"][0]["marker"]["color"] = [TEAL if p.y > 0 else RED for p in sums]
    return view


def _by_age(rows: list[Row]) -> View:
    def ages(own: list[Row]) -> list[Point]:
        return _sums(own, "age", lambda row: text(age_group(row["age"], row["age_width"])))

    merged = _largest(rows, _STACKED)
    series = [
        Series(_name(own[0]), ages(own), GREY if cause == OTHER else colour)
        for cause, colour in zip(dict.fromkeys(r["cause"] for r in merged), PALETTE, strict=False)
        if (own := only(merged, cause=cause))
    ]
    total = [Series(Text("Net", "淨貢獻"), ages(rows), INK, "dots")] if len(series) > 1 else []
    return charts.columns([*series, *total], AGE, GAINED, 3)


def _change(rows: list[Row]) -> list[Block]:
    year, has_causes = rows[0]["year"], rows[0]["cause"] != ALL
    unit = Text(
        "Years of the change from {before}, which was {{net}} in all",
        "對較 {before} 年變動的貢獻（歲）；合計 {{net}} 歲",
    ).fill(before=year - 1)
    method = Text(
        "Arriaga's decomposition of the annual life tables. A positive part is a fall in mortality.",
        "以 Arriaga 法分解簡易生命表；正值表示死亡率下降，使壽命延長。",
    )
    parts = [
        (
            Text("The change in life expectancy by cause", "平均壽命變動的死因別分解"),
            by_cause,
            True,
        ),
        (Text("The change in life expectancy by age", "平均壽命變動的年齡別分解"), _by_age, False),
    ]

    def shown(view: Callable[[list[Row]], View], own: list[Row]) -> View:
        return with_net(view(own), unit, own)

    sources = [MOHW, MOI] if has_causes else [MOI]
    return [
        Figure(
            dated(title, year),
            unit,
            method,
            "mart.decomposition",
            rows,
            by_sex(rows, partial(shown, view)),
            sources,
            half,
        )
        for title, view, half in parts[not has_causes :]
    ]
