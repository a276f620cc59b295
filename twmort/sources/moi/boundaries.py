"""The boundaries of counties and townships, for maps: TopoJSON, GeoJSON, or a table of WKT."""

import csv
import json
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from twmort.datasets.boundaries import BOUNDARIES
from twmort.errors import ReadError
from twmort.methods.arrays import Floats
from twmort.reference.areas import find_area
from twmort.reference.shapes import Shape, from_wkt, to_wkt
from twmort.sources import values
from twmort.sources.formats.sheets import Sheet, TextSheet
from twmort.sources.layout import Extract, Layout

# Properties as the land surveying centre, the open-data maps and our own tables name them.
_TOWN_CODES = ("area_code", "towncode", "town_id")
_TOWN_NAMES = ("townname", "t_name", "town")
_COUNTY_CODES = ("countycode", "county_id")
_COUNTY_NAMES = ("countyname", "c_name", "county")
_VILLAGES = ("villcode", "villname", "village_id", "villagenam", "v_name", "village")
_KIND = re.compile(r'"type"\s*:\s*"(?:Topology|FeatureCollection)"')
_HEADER = re.compile(r'"?area_code"?([,;\t])"?boundary"?\s*\n', re.IGNORECASE)

Feature = dict[str, Any]


def _text(sheet: Sheet) -> str:
    """Empty unless it starts as JSON or the tidy layout does, so that no other file is decoded whole."""
    start = sheet.start.lstrip() if isinstance(sheet, TextSheet) else ""
    is_ours = start.startswith("{") or _HEADER.match(start)
    return sheet.text.lstrip() if isinstance(sheet, TextSheet) and is_ours else ""


def _is_map(sheet: Sheet) -> bool:
    """A map of other places is of no known layout. One that is cut short may be ours, and is refused."""
    text = _text(sheet)
    if not (text.startswith("{") and _KIND.search(text)):
        return False
    try:
        labels = [_label(feature) for feature in _features(json.loads(text))]
    except (ValueError, LookupError, TypeError, AttributeError):
        return True
    # JSON shows by itself whether it is whole.
    sheet.warning = None
    return any(find_area(label) for label in labels if label)


def _features(document: dict[str, Any]) -> Iterator[Feature]:
    if document["type"] == "FeatureCollection":
        yield from document["features"]
    elif document["type"] == "Topology":
        for layer in document["objects"].values():
            yield from layer.get("geometries", [layer])


def _label(feature: Feature) -> str | None:
    """The area's code, or else what the file calls it. None for a village or the whole country."""
    given = {k.lower(): str(v) for k, v in (feature.get("properties") or {}).items() if v}
    if any(key in given for key in _VILLAGES):
        return None
    town_code, town, county_code, county = (
        next((given[key] for key in keys if key in given), "")
        for keys in (_TOWN_CODES, _TOWN_NAMES, _COUNTY_CODES, _COUNTY_NAMES)
    )
    # Names come first, as codes have been given out again since older maps were drawn.
    labels = [county + town if town else "", town_code]
    labels = list(filter(None, labels if any(labels) else [county, county_code]))
    return next(filter(None, map(find_area, labels)), labels[0] if labels else None)


def _read_map(sheet: Sheet) -> list[Extract]:
    shapes: dict[str, Shape] = {}
    try:
        document = json.loads(_text(sheet))
        is_topology = document["type"] == "Topology"
        ring = partial(_joined, _arcs(document)) if is_topology else _points
        for feature in _features(document):
            geometry = (feature if is_topology else feature["geometry"]) or {}
            label, kind = _label(feature), geometry.get("type")
            if label and kind in ("Polygon", "MultiPolygon"):
                parts = geometry["arcs" if is_topology else "coordinates"]
                polygons = [parts] if kind == "Polygon" else parts
                # Islands can come as features of their own, as do areas that have since merged.
                shapes.setdefault(label, []).extend(
                    [ring(r) for r in p] for p in polygons if p and all(p)
                )
    except json.JSONDecodeError as error:
        raise ReadError(
            f"the map is not whole JSON ({error.msg.lower()}); it may be cut short", error.lineno
        ) from error
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise ReadError(f"the map is not valid TopoJSON or GeoJSON ({error!r})", 1) from error
    return _extract([(label, shape, 1) for label, shape in shapes.items() if shape])


def _points(ring: list[Any]) -> Floats:
    """Longitude and latitude, without any height."""
    return np.array([point[:2] for point in ring], dtype=float).reshape(-1, 2)


def _arcs(topology: dict[str, Any]) -> list[Floats]:
    """With a transform, each arc is steps on a grid."""
    arcs, transform = [_points(arc) for arc in topology["arcs"]], topology.get("transform")
    if not transform:
        return arcs
    return [arc.cumsum(axis=0) * transform["scale"] + transform["translate"] for arc in arcs]


def _joined(arcs: list[Floats], ring: list[int]) -> Floats:
    """A negative number is the arc of its complement, backwards. Each arc starts where the last ended."""
    parts = [arcs[index] if index >= 0 else arcs[~index][::-1] for index in ring]
    return np.concatenate([parts[0][:1], *(part[1:] for part in parts)])


def _read_table(sheet: Sheet) -> list[Extract]:
    """Split by hand, as one outline can be longer than the csv module allows a field to be."""
    found = []
    for line, text in enumerate(_text(sheet).split("\n")[1:], 2):
        if text.strip(" ,;\t"):
            area, _, outline = re.sub("[;\t]", ",", text).partition(",")
            try:
                shape = from_wkt(outline.strip().strip('"'))
            except ValueError as error:
                raise ReadError(f"the boundary {error}", line) from None
            found.append((values.area(next(csv.reader([area]), [""])[0]), shape, line))
    return _extract(found)


def _extract(found: list[tuple[str, Shape, int]]) -> list[Extract]:
    if not found:
        raise ReadError("there is no outline of a county or a township in it", 1)
    for label, shape, line in found:
        points = np.concatenate([ring for polygon in shape for ring in polygon])
        # The box reaches from the Spratly Islands to the Diaoyutai.
        outside = ~((points >= (110, 5)) & (points <= (126, 28))).all(axis=1)
        if outside.any():
            x, y = points[outside][0]
            raise ReadError(
                f"{label} has the point ({x:g}, {y:g}), which is not a longitude and latitude in "
                "Taiwan; deliver the map unprojected",
                line,
            )
    # Township maps also outline the counties, less finely than county maps, and must not clash with them.
    has_townships = any(len(label) == 8 and label.isdigit() for label, _, _ in found)
    source = "township_map" if has_townships else "county_map"
    rows = pl.DataFrame(
        [(label, to_wkt(shape), line, source) for label, shape, line in found],
        ["area_code", "boundary", "line", "source"],
        orient="row",
    )
    return [Extract(BOUNDARIES, rows)]


LAYOUTS: list[Layout] = [
    Layout("boundaries", _is_map, _read_map),
    Layout("tidy_boundaries", lambda sheet: bool(_HEADER.match(_text(sheet))), _read_table),
]
