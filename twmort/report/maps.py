"""Choropleth maps from core.boundaries."""

from typing import Any

import numpy as np

from twmort.methods.arrays import Floats
from twmort.questions.release import Release
from twmort.reference.areas import COUNTIES
from twmort.reference.places import NEIGHBOURS
from twmort.reference.shapes import Shape, from_wkt
from twmort.report.blocks import MARK, Table, View
from twmort.report.charts import INK, Point
from twmort.wording.text import Text, text
from twmort.wording.words import area_name

# Far islets, such as the Spratlys that belong to Kaohsiung, would shrink the rest to a speck.
_FRAME = (118.0, 21.8), (122.3, 26.5)
# On the nation's map: the corners of a group of islands, how far it is moved, and its name.
_INSETS = (
    ((118.0, 24.2), (119.0, 24.7), (1.2, -0.1), Text("Kinmen", "金門")),
    ((119.3, 24.8), (119.7, 25.2), (0.35, -0.5), None),
    ((119.7, 25.8), (121.0, 26.5), (-0.45, -1.05), Text("Matsu", "馬祖")),
)
# By the share of the way from the centre to either end. Most areas lie near it, so colour comes early.
_BELOW = {1: "#5e1f08", 0.55: "#b5481a", 0.22: "#ee9d66", 0.08: "#fbdfc4"}
_ABOVE = {0.08: "#c3e3df", 0.22: "#62b3ac", 0.55: "#12807a", 1: "#06403e"}
# A county's map has names on it, so its colours stay light enough for them.
_PALE_BELOW = {1: "#e98648", 0.55: "#f2a874", 0.22: "#f8cba6", 0.08: "#fce6d1"}
_PALE_ABOVE = {0.08: "#dcefec", 0.22: "#b5ddd8", 0.55: "#82c5be", 1: "#55b0a7"}
# In years. A narrower scale would paint slight differences as grave ones.
_LEAST_REACH = 8.0
# Outlines are snapped to a grid of about this many steps across, which bounds the page's size.
_STEPS = 2000
# In pixels: a character of a name, and the least room that a county's map has across and down.
_CHARACTER, _ROOM = 11, np.array([620, 640])
_HALO = "0 0 2px #fff, 0 0 2px #fff, 0 0 2px #fff"


class Atlas:
    """The outlines of the whole country or of one county, ready to draw."""

    def __init__(self, release: Release, county: str | None = None) -> None:
        shapes = {
            row["area_code"]: [p for p in from_wkt(row["boundary"]) if _lies_in(p[0], *_FRAME)]
            for row in release.rows("core.boundaries")
            if row["area_code"].startswith(county or "")
        }
        self._names: dict[Text, Floats] = {}
        if county is None:
            shapes = {code: list(map(self._moved, shape)) for code, shape in shapes.items()}
        rings = [polygon[0] for shape in shapes.values() for polygon in shape]
        extent = float(np.ptp(np.concatenate(rings), axis=0).max()) if rings else 0.0
        self.county = county
        step = max(round(extent / _STEPS, 4), 0.0001)
        snapped = {code: _snapped(shape, step) for code, shape in shapes.items()}
        self.shapes = {code: shape for code, shape in snapped.items() if shape}

    def _moved(self, polygon: list[Floats]) -> list[Floats]:
        for low, high, shift, name in _INSETS:
            if _lies_in(polygon[0], low, high):
                moved = [ring + shift for ring in polygon]
                if name:
                    self._names[name] = np.concatenate([self._names.get(name, moved[0]), moved[0]])
                return moved
        return polygon

    def _labels(self, drawn: list[Point]) -> list[tuple[Text, float, float]]:
        """The marks of caution. A county's map also has names, the largest first, where none covers another."""
        middles = {point.x: _middle(self.shapes[point.x]) for point in drawn}
        if not self.county:
            return [(text(MARK), *middles[point.x]) for point in drawn if point.caution]
        outline = np.concatenate(
            [polygon[0] for shape in self.shapes.values() for polygon in shape]
        )
        # Mercator stretches Taiwan's latitudes by about a tenth.
        stretch = np.array([1, 1.1])
        pixels = stretch * (_ROOM / (stretch * np.ptp(outline, axis=0))).min()
        placed: list[tuple[Text, float, float]] = []
        for point in sorted(drawn, key=lambda each: -abs(_area(_largest(self.shapes[each.x])))):
            name = area_name(point.x, short=True).zh + MARK * bool(point.caution)
            at, ring = middles[point.x], _largest(self.shapes[point.x])
            characters = (np.ptp(ring, axis=0) * pixels).max() / _CHARACTER
            # A name would hide a small island, and would seem to be that of a small district's neighbours.
            if characters < 9 and not NEIGHBOURS.get(point.x):
                at = at[0], round(float(ring[:, 1].min() - 0.9 * _CHARACTER / pixels[1]), 4)
            elif characters < 1.8:
                continue
            apart = (
                np.abs(np.subtract(at, there)) * pixels / _CHARACTER
                >= [(len(name) + len(other.zh)) / 2, 1.15]
                for other, *there in placed
            )
            if all(each.any() for each in apart):
                placed.append((text(name), *at))
        return placed

    @property
    def has_insets(self) -> bool:
        return bool(self._names)

    def geojson(self) -> dict[str, Any]:
        features = [
            {
                "type": "Feature",
                "id": code,
                "geometry": {
                    "type": "MultiPolygon",
                    "coordinates": [[ring.tolist() for ring in polygon] for polygon in shape],
                },
            }
            for code, shape in self.shapes.items()
        ]
        return {"type": "FeatureCollection", "features": features}

    def view(
        self, values: list[Point], name: Text, unit: Text, digits: int, centre: float, height: int
    ) -> View:
        """Colours part at `centre`. Areas of the same level without a figure are grey."""
        drawn = [point for point in values if point.x in self.shapes]
        level, have = len(values[0].x), {point.x for point in drawn}
        blank = [code for code in self.shapes if len(code) == level and code not in have]
        borders = [code for code in self.shapes if code in COUNTIES]
        reach = max(_LEAST_REACH, *(abs(point.y - centre) for point in values))
        labels = self._labels(drawn) + [
            (label, each[:, 0].mean(), each[:, 1].max() + 0.07)
            for label, each in self._names.items()
        ]
        data = [
            _plain(blank, "#c9ced3", "#ffffff", 0.4),
            {
                "type": "choropleth",
                "locations": [point.x for point in drawn],
                "z": [round(point.y, 4) for point in drawn],
                "zmin": centre - reach,
                "zmax": centre + reach,
                "colorscale": _scale(_PALE_BELOW, _PALE_ABOVE)
                if self.county
                else _scale(_BELOW, _ABOVE),
                "marker": {"line": {"color": "#aab2b9", "width": 0.4}},
                "hoverinfo": "text",
                "hovertext": [point.tooltip(name, unit, digits) for point in drawn],
                "colorbar": {
                    "title": {"text": unit, "side": "top"},
                    "orientation": "h",
                    **{"y": 0, "yanchor": "top", "len": 0.7, "thickness": 10, "outlinewidth": 0},
                },
            },
            _plain(borders, "rgba(0,0,0,0)", "#55636e", 0.7),
            {
                "type": "scattergeo",
                "mode": "text",
                **{
                    key: [each[i] for each in labels]
                    for i, key in enumerate(("text", "lon", "lat"))
                },
                "textfont": {"color": INK, "size": 10, "shadow": _HALO},
                "meta": "names" if self.county else None,
                "hoverinfo": "skip",
            },
        ]
        layout = {
            "geo": {"visible": False, "fitbounds": "locations", "projection": {"type": "mercator"}},
            "margin": {"l": 0, "r": 0, "t": 6, "b": 6},
            "showlegend": False,
            "dragmode": False,
            "height": height,
        }
        table = Table(
            [Text("Place", "地區"), unit], [[point.label, point.cell(digits)] for point in drawn]
        )
        traces = [trace for trace in data if trace.get("locations") or trace.get("text")]
        return View(table, {"data": traces, "layout": layout})


def _scale(below: dict[float, str], above: dict[float, str]) -> list[list[object]]:
    return [
        *([(1 - share) / 2, colour] for share, colour in below.items()),
        [0.5, "#f6f6f1"],
        *([(1 + share) / 2, colour] for share, colour in above.items()),
    ]


def _plain(codes: list[str], fill: str, line: str, width: float) -> dict[str, Any]:
    return {
        "type": "choropleth",
        "locations": codes,
        "z": [0] * len(codes),
        "colorscale": [[0, fill], [1, fill]],
        "showscale": False,
        "marker": {"line": {"color": line, "width": width}},
        "hoverinfo": "skip",
    }


def _lies_in(ring: Floats, low: tuple[float, float], high: tuple[float, float]) -> bool:
    return len(ring) > 0 and bool(((ring[0] >= low) & (ring[0] <= high)).all())


def _area(ring: Floats) -> float:
    """Positive if the ring runs anticlockwise."""
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def _largest(shape: Shape) -> Floats:
    return max((polygon[0] for polygon in shape), key=lambda ring: abs(_area(ring)))


def _middle(shape: Shape) -> tuple[float, float]:
    """The centre of gravity of its largest part."""
    ring = _largest(shape)
    x, y = (ring - ring[0]).T
    weights = x[:-1] * y[1:] - x[1:] * y[:-1]
    across, up = np.average((ring[0] + ring[:-1] + ring[1:]) / 3, 0, weights).round(4).tolist()
    return across, up


def _snapped(shape: Shape, step: float) -> Shape:
    """Outer rings run clockwise: Plotly takes the other way round for the rest of the globe."""
    polygons = []
    for polygon in shape:
        rings: list[Floats] = []
        for index, ring in enumerate(polygon):
            grid = (np.concatenate([ring, ring[:1]]) / step).round()
            grid = grid[np.append(True, np.diff(grid, axis=0).any(axis=1))]
            area = _area(grid)
            if abs(area) >= 2:
                rings.append((grid[:: -1 if (area > 0) == (index == 0) else 1] * step).round(4))
            elif index == 0:
                break
        polygons += [rings] if rings else []
    return polygons
