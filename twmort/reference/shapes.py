"""Outlines of areas, and the well-known text (WKT) in which the warehouse keeps them."""

import re

import numpy as np

from twmort.methods.arrays import Floats

# Polygons, each an outer ring and then its holes. A ring is rows of longitude and latitude.
Shape = list[list[Floats]]

_RING = r"\([^()]+\)"
_POLYGON = rf"\(\s*{_RING}(?:\s*,\s*{_RING})*\s*\)"
_WKT = re.compile(
    rf"POLYGON\s*{_POLYGON}|MULTIPOLYGON\s*\(\s*{_POLYGON}(?:\s*,\s*{_POLYGON})*\s*\)", re.I
)


def to_wkt(shape: Shape) -> str:
    """To five decimals, which is about a metre."""

    def text(ring: Floats) -> str:
        return "(" + ",".join(f"{x} {y}" for x, y in ring.round(5).tolist()) + ")"

    return "MULTIPOLYGON (" + ",".join(f"({','.join(map(text, p))})" for p in shape) + ")"


def from_wkt(text: str) -> Shape:
    def points(ring: str) -> Floats:
        numbers = ring[1:-1].replace(",", " ").split()
        return np.array(numbers, dtype=float).reshape(ring.count(",") + 1, 2)

    if not _WKT.fullmatch(text):
        raise ValueError("is not a whole POLYGON or MULTIPOLYGON in WKT")
    try:
        return [list(map(points, re.findall(_RING, p))) for p in re.findall(_POLYGON, text)]
    except ValueError:
        raise ValueError("has a point that is not a longitude and a latitude") from None
