"""Plotly figures as plain dictionaries, each with the table of its numbers.

All wording in them is Text, which the page's script escapes and puts in the reader's language.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from twmort.questions.release import Row
from twmort.reference.eras import ROC_OFFSET
from twmort.report.blocks import MARK, Cell, Table, View
from twmort.report.provenance import caution
from twmort.wording.text import SPACE, Text, interval, join, number, text

INK, GREY, BLUE, RED, TEAL, AMBER, PURPLE = (
    "#24323d",
    "#8b98a3",
    "#2468a8",
    "#c8502f",
    "#12807a",
    "#d99a1c",
    "#7d5ba6",
)
SEX_COLOURS = {"both": INK, "male": BLUE, "female": RED}
PALETTE = (BLUE, RED, TEAL, AMBER, PURPLE, "#6fb1dd", "#8c6d3f")

_HEIGHT, _ROW_HEIGHT, _MARGINS = 360, 27, 90
# More names than this do not fit down an axis.
_MOST_NAMED = 45
INTERVAL_95 = Text("95% interval", "95% 區間")

Trace = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Point:
    """`x` is a number, or a key for a category. `label` is how it reads."""

    x: Any
    label: Text
    y: float
    lower: float | None = None
    upper: float | None = None
    caution: Text | None = None

    def shown(self, digits: int) -> str:
        return number(self.y, digits) + (MARK if self.caution else "")

    def cell(self, digits: int) -> Text | str:
        if self.lower is None:
            return self.shown(digits)
        return Text("{y} ({limits})", "{y}（{limits}）").fill(
            y=self.shown(digits), limits=interval(self.lower, self.upper, digits)
        )

    def tooltip(self, name: Text, unit: Text, digits: int, band: Text = INTERVAL_95) -> Text:
        value = number(self.y, digits)
        en = f"{self.label.en} · {name.en}\n{unit.en}: {value}"
        zh = f"{self.label.zh} · {name.zh}\n{unit.zh}：{value}"
        if self.lower is not None:
            limits = interval(self.lower, self.upper, digits)
            en, zh = f"{en}\n{band.en}: {limits.en}", f"{zh}\n{band.zh}：{limits.zh}"
        if self.caution:
            en, zh = f"{en}\n{MARK} {self.caution.en}", f"{zh}\n{MARK} {self.caution.zh}"
        return Text(en, zh)


@dataclass(frozen=True)
class Series:
    """`style` is line, dash, dots or crosses. One that is not `keyed` stays out of the legend."""

    name: Text
    points: list[Point]
    colour: str = TEAL
    style: str = "line"
    keyed: bool = True
    band: Text = INTERVAL_95


def points(
    rows: Sequence[Row],
    x: str,
    y: str,
    limits: tuple[str, str] | None = None,
    label: Callable[[Any], Text] = text,
    scale: float = 1,
) -> list[Point]:
    """A point for each row that has a `y`."""

    def scaled(row: Row, column: str | None) -> float | None:
        return None if column is None or row[column] is None else row[column] * scale

    lower, upper = limits or (None, None)
    return [
        Point(
            row[x],
            label(row[x]),
            row[y] * scale,
            scaled(row, lower),
            scaled(row, upper),
            caution(row),
        )
        for row in rows
        if row[y] is not None
    ]


def lines(
    series: list[Series],
    across: Text,
    unit: Text,
    digits: int,
    log: bool = False,
    months: bool = False,
) -> View:
    """Over years, ages or `months` (counted from year 0). Lines break at gaps, and intervals are bands."""
    series = [each for each in series if each.points]
    bands, traces = [], []
    for index, each in enumerate(series):
        stretches = _stretches([p for p in each.points if p.y > 0 or not log])
        drawn = [point for stretch in stretches for point in (*stretch, None)][:-1]
        alone = {id(stretch[0]) for stretch in stretches if len(stretch) == 1}
        marks = each.style in ("dots", "crosses")
        bands += [
            _band(stretch, each.colour, months) | {"legendgroup": str(index)}
            for stretch in stretches
            if len(stretch) > 1 and all(point.lower is not None for point in stretch)
        ]
        trace: Trace = _trace(each, drawn, unit, digits) | {
            "type": "scatter",
            "mode": "markers" if marks else "lines+markers",
            "x": [point and _place(point.x, months) for point in drawn],
            "y": [point and _short(point.y) for point in drawn],
            "legendgroup": str(index),
            "line": {
                "color": each.colour,
                "width": 2,
                "dash": "dash" if each.style == "dash" else "solid",
            },
        }
        trace["marker"] |= {
            "size": [6 if marks or id(p) in alone or (p and p.caution) else 0 for p in drawn],
            "opacity": 1,
        } | ({"symbol": "x-thin", "size": 8} if each.style == "crosses" else {})
        if any(p and p.lower is not None and id(p) in alone for p in drawn):
            trace["error_y"] = _whiskers(
                [p if id(p) in alone else None for p in drawn], each.colour
            )
        traces.append(trace)
    places = sorted({point.x for each in series for point in each.points}) or [0]
    ticks: dict[str, Any] = (
        {"type": "date", "tickformat": "%Y-%m" if places[-1] - places[0] < 48 else "%Y"}
        if months
        else {"tickformat": "d", **({"dtick": 1} if places[-1] - places[0] < 7 else {})}
    )
    scale = {"type": "log", "dtick": 1, "tickformat": ",~g"} if log else {}
    layout = {
        "xaxis": _axis(across, showgrid=False, zeroline=False, **ticks),
        "yaxis": _axis(unit, **scale),
    }
    chart = _chart([*bands, *traces], layout, _HEIGHT) | {
        "calendar": months or places[0] > ROC_OFFSET
    }
    return View(_wide(series, across, digits, places), chart)


def bars(series: list[Series], category: Text, unit: Text, digits: int) -> View:
    """Named categories down the side, in the order given."""
    order = _categories(series)
    traces = [
        _trace(each, each.points, unit, digits)
        | _bar(each)
        | {
            "orientation": "h",
            "x": [_short(point.y) for point in each.points],
            "y": [list(order).index(point.x) for point in each.points],
            "error_x": _whiskers(each.points, INK),
        }
        for each in series
    ]
    layout = {"xaxis": _axis(unit), "yaxis": _names(list(order.values())), "barmode": "group"}
    height = _MARGINS + (_ROW_HEIGHT + 6 * (len(series) - 1)) * max(len(order), 3)
    return View(_wide(series, category, digits, list(order)), _chart(traces, layout, height))


def columns(series: list[Series], category: Text, unit: Text, digits: int) -> View:
    """Stacked on either side of zero, in the order of `x`. A series of dots marks their sum."""
    order = dict(sorted(_categories(series).items()))
    traces = [
        _trace(each, each.points, unit, digits)
        | ({"type": "scatter", "mode": "markers"} if each.style == "dots" else _bar(each))
        | {
            "x": [order[point.x].en for point in each.points],
            "y": [_short(point.y) for point in each.points],
            "error_y": _whiskers(each.points, INK),
        }
        for each in series
    ]
    names = [label.en for label in order.values()]
    layout = {
        "xaxis": _axis(category, type="category", categoryarray=names, showgrid=False),
        "yaxis": _axis(unit),
        "barmode": "relative",
    }
    return View(_wide(series, category, digits, list(order)), _chart(traces, layout, _HEIGHT + 40))


def ranked(
    series: list[Series],
    category: Text,
    unit: Text,
    digits: int,
    reference: Point | None = None,
    log: bool = False,
    height: int = 0,
) -> View:
    """Dots with intervals, highest first, against a line. Many are drawn by rank, without names."""
    # The legend shows each series' first point, which should not be a hollow one.
    series = [
        replace(each, points=sorted(each.points, key=lambda point: bool(point.caution)))
        for each in series
        if each.points
    ]
    order = sorted(((p, each) for each in series for p in each.points), key=lambda pair: -pair[0].y)
    ranks = {point.x: rank for rank, (point, _) in enumerate(order)}
    named = len(order) <= _MOST_NAMED
    value, place = ("x", "y") if named else ("y", "x")
    traces = []
    for each in series:
        trace: Trace = _trace(each, each.points, unit, digits) | {
            "type": "scatter",
            "mode": "markers",
            value: [_short(point.y) for point in each.points],
            place: [ranks[point.x] + (not named) for point in each.points],
            f"error_{value}": _whiskers(each.points, _faint(each.colour, 0.7 if named else 0.35)),
        }
        trace["marker"]["size"] = 9 if named else 5
        traces.append(trace)
    rank = Text("Rank", "排名")
    doubling = (
        {"type": "log", "tickvals": [0.1, 0.25, 0.5, 0.7, 1, 1.5, 2, 3, 5, 10]} if log else {}
    )
    layout: dict[str, Any] = {
        f"{value}axis": _axis(unit, zeroline=False, **doubling),
        f"{place}axis": _names([point.label for point, _ in order])
        if named
        else _axis(rank, showgrid=False, zeroline=False, range=[-4, len(order) + 5]),
    }
    if reference:
        at = _short(reference.y)
        line = {
            f"{value}0": at,
            f"{value}1": at,
            f"{place}ref": "paper",
            f"{place}0": 0,
            f"{place}1": 1,
        }
        style = {"color": INK, "width": 1, "dash": "dash"}
        key = join([reference.label, reference.shown(digits)], SPACE)
        layout["shapes"] = [
            {
                "type": "line",
                "line": style,
                "name": key,
                "showlegend": bool(reference.label.en),
                **line,
            }
        ]
    kinds = len(series) > 1
    table = Table(
        [
            rank,
            category,
            unit,
            *[Text("Kind", "類別")] * kinds,
        ],
        [
            [str(i), p.label, p.cell(digits), *[each.name] * kinds]
            for i, (p, each) in enumerate(order, 1)
        ],
        "rlrl",
    )
    needed = _MARGINS + 20 + _ROW_HEIGHT * max(len(order), 3) if named else _HEIGHT
    return View(table, _chart(traces, layout, max(needed, height)))


def _chart(traces: list[Trace], layout: dict[str, Any], height: int) -> dict[str, Any]:
    keyed = [trace for trace in traces if trace["showlegend"]]
    # A lone series needs no key, unless it shares one with a line.
    if len(keyed) == 1 and "shapes" not in layout:
        keyed[0]["showlegend"] = False
    return {"data": traces, "layout": layout | {"height": height, "showlegend": True}}


def _trace(series: Series, drawn: Sequence[Point | None], unit: Text, digits: int) -> Trace:
    """A point with a caution is hollow."""
    return {
        "name": series.name,
        "showlegend": series.keyed,
        "hoverinfo": "text",
        "hovertext": [
            point and point.tooltip(series.name, unit, digits, series.band) for point in drawn
        ],
        "marker": {
            "color": series.colour,
            "symbol": ["circle-open" if point and point.caution else "circle" for point in drawn],
            "line": {"color": series.colour, "width": 1.2},
        },
    }


def _bar(series: Series) -> Trace:
    """A bar with a caution is hatched."""
    shapes = ["/" if point.caution else "" for point in series.points]
    pattern = {"pattern": {"shape": shapes, "solidity": 0.55, "size": 6}} if any(shapes) else {}
    return {"type": "bar", "marker": {"color": series.colour, **pattern}}


def _band(stretch: list[Point], colour: str, months: bool) -> Trace:
    places = [_place(point.x, months) for point in stretch]
    edge = [*(point.upper for point in stretch), *(point.lower for point in reversed(stretch))]
    return {
        "type": "scatter",
        "mode": "none",
        "x": [*places, *reversed(places)],
        "y": list(map(_short, edge)),
        "fill": "toself",
        "fillcolor": _faint(colour, 0.17),
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _whiskers(drawn: Sequence[Point | None], colour: str) -> dict[str, Any]:
    above = [_short(p.upper - p.y) if p and p.upper is not None else None for p in drawn]
    below = [_short(p.y - p.lower) if p and p.lower is not None else None for p in drawn]
    style = {"color": colour, "thickness": 1.3, "width": 0}
    return {"type": "data", "array": above, "arrayminus": below, "visible": any(above), **style}


def _axis(title: Text, **settings: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **settings}


def _names(labels: list[Text]) -> dict[str, Any]:
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": labels,
        "range": [len(labels) - 0.4, -0.6],
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
    }


def _categories(series: list[Series]) -> dict[Any, Text]:
    return {point.x: point.label for each in series for point in each.points}


def _wide(series: list[Series], first: Text, digits: int, order: list[Any]) -> Table:
    """A row for each x, and a column for each series."""
    labels, cells = _categories(series), [{p.x: p.cell(digits) for p in s.points} for s in series]
    rows: list[list[Cell]] = [
        [labels[x], *(each.get(x, "–") for each in cells)] for x in order if x in labels
    ]
    return Table([first, *(each.name for each in series)], rows)


def _stretches(ordered: list[Point]) -> list[list[Point]]:
    found: list[list[Point]] = []
    for point in ordered:
        if not found or point.x - found[-1][-1].x > 1:
            found.append([])
        found[-1].append(point)
    return found


def _place(x: int, months: bool) -> int | str:
    return f"{x // 12}-{x % 12 + 1:02}-01" if months else x


def _short(value: float | None) -> float | None:
    """Seven digits are more than a chart shows."""
    return float(f"{value:.7g}") if value is not None and math.isfinite(value) else None


def _faint(colour: str, opacity: float) -> str:
    return f"rgba({','.join(str(int(colour[i : i + 2], 16)) for i in (1, 3, 5))},{opacity})"
