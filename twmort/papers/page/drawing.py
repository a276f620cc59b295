"""What the papers' charts share."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.arrays import Ints
from twmort.papers.comparison import Missing, Pair
from twmort.products.frames import age_axis
from twmort.report import charts
from twmort.report.blocks import Figure, View
from twmort.report.charts import INK, TEAL, Point, Series
from twmort.wording.text import Text, text
from twmort.wording.words import age_group

PUBLISHED, OURS = Text("Published", "發表值"), Text("Ours", "本程式")
YEAR, AGE = Text("Year", "年"), Text("Age", "年齡")
RATE = Text("Deaths per 100,000", "每十萬人死亡數")
PROBABILITY = Text("Deaths per 100,000 who reach the age", "每十萬名達該年齡者的死亡數")
ERROR = Text("Mean absolute error (MAPE, %)", "平均絕對百分比誤差（MAPE，%）")
TWO_SEXES = ("male", "female")


@dataclass(frozen=True)
class Drawing:
    """A figure whose `views` may raise Missing, in which case the page says what it lacks."""

    title: Text
    unit: Text
    method: Text
    table: str
    sources: Sequence[Text]
    views: Callable[[], list[View]]
    half: bool = False

    def figure(self) -> Figure:
        views = self.views()
        return Figure(
            self.title, self.unit, self.method, self.table, [], views, self.sources, self.half
        )


def points(xs: Iterable[int], ys: ArrayLike) -> list[Point]:
    pairs = zip(map(int, xs), np.asarray(ys, float).tolist(), strict=True)
    return [Point(x, text(x), y) for x, y in pairs if np.isfinite(y)]


def by_age_group(ages: Ints, ys: ArrayLike) -> list[Point]:
    groups = zip(age_axis(ages).rows(), np.asarray(ys, float).tolist(), strict=True)
    return [
        Point(age, text(age_group(age, width)), y) for (age, width), y in groups if np.isfinite(y)
    ]


def joined(series: list[Series], across: Text, unit: Text, digits: int, log: bool = False) -> View:
    """Lines whose points are more than one apart, which `charts.lines` would take for gaps."""
    view = charts.lines(series, across, unit, digits, log)
    assert view.chart
    for trace in view.chart["data"]:
        trace["connectgaps"] = True
    return view


def beside(pairs: Sequence[Pair], place: Callable[[Pair], int]) -> list[Series]:
    """Ours as a line, and the published figures as crosses."""
    require(pairs)
    ours = [Point(place(p), text(place(p)), p.ours) for p in pairs if p.ours is not None]
    published = [Point(place(p), text(place(p)), p.published) for p in pairs]
    return [Series(OURS, ours, TEAL), Series(PUBLISHED, published, INK, "crosses")]


def require(pairs: Sequence[Pair]) -> None:
    """A chart of the published figures alone would not be redrawn from our data."""
    if all(pair.ours is None for pair in pairs):
        raise Missing(pairs[-1].notes[0])
