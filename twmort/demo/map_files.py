"""A made-up map: each township is a hexagon, somewhere near its county's place on the island."""

import json
from pathlib import Path

import numpy as np

from twmort.methods.arrays import Floats
from twmort.reference.areas import AREAS, TOWNSHIPS

# The main island's west and east coasts, roughly: latitude, then the two longitudes.
_COASTS = np.array(
    [
        (21.9, 120.75, 120.85),
        (22.35, 120.6, 120.9),
        (22.6, 120.27, 121.0),
        (23.1, 120.05, 121.38),
        (23.7, 120.15, 121.55),
        (24.3, 120.55, 121.77),
        (24.8, 120.9, 121.84),
        (25.03, 121.05, 122.0),
        (25.3, 121.5, 121.62),
    ]
)
_CENTRES = {
    "63000": (121.55, 25.08),
    "64000": (120.45, 22.85),
    "65000": (121.55, 24.98),
    "66000": (120.8, 24.2),
    "67000": (120.28, 23.15),
    "68000": (121.22, 24.92),
    "10002": (121.68, 24.6),
    "10004": (121.12, 24.7),
    "10005": (120.88, 24.5),
    "10007": (120.48, 23.98),
    "10008": (120.9, 23.85),
    "10009": (120.35, 23.7),
    "10010": (120.45, 23.45),
    "10013": (120.62, 22.5),
    "10014": (121.1, 22.85),
    "10015": (121.42, 23.75),
    "10017": (121.73, 25.13),
    "10018": (120.95, 24.8),
    "10020": (120.45, 23.48),
}
_ISLANDS = {"10016": (119.5, 23.5), "09020": (118.25, 24.35), "09007": (119.95, 26.1)}
_STEP = 0.102
_ROW = _STEP * np.sqrt(3) / 2


def write(folder: Path) -> None:
    from scipy.optimize import linear_sum_assignment

    inland = [code for code in TOWNSHIPS if code[:5] in _CENTRES]
    cells, wanted = _cells(), np.array([_wanted(code) for code in inland])
    # Taking the cells furthest from the coast leaves no holes.
    cells = cells[np.argsort(-_depth(cells), kind="stable")[: len(inland)]]
    _, chosen = linear_sum_assignment(((wanted[:, None] - cells) ** 2).sum(axis=-1))
    places = dict(zip(inland, cells[chosen], strict=True))
    for county, corner in _ISLANDS.items():
        for index, code in enumerate(code for code in TOWNSHIPS if code[:5] == county):
            row, column = divmod(index, 2)
            places[code] = np.add(corner, ((column + row % 2 / 2) * _STEP, row * _ROW))
    angles = np.pi / 6 + np.pi / 3 * (np.arange(7) % 6)
    hexagon = _STEP / np.sqrt(3) * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    features = [
        {
            "type": "Feature",
            "properties": {"TOWNCODE": code},
            "geometry": {"type": "Polygon", "coordinates": [(place + hexagon).round(4).tolist()]},
        }
        for code, place in places.items()
    ]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    (folder / "townships.geojson").write_text(text + "\n", encoding="utf-8")


def _cells() -> Floats:
    row, column = np.mgrid[:39, :21].reshape(2, -1)
    return np.stack([120 + (column + row % 2 / 2) * _STEP, 21.9 + row * _ROW], axis=-1)


def _coasts(latitude: Floats | float) -> tuple[Floats, Floats]:
    west, east = (np.interp(latitude, _COASTS[:, 0], _COASTS[:, side]) for side in (1, 2))
    return np.asarray(west), np.asarray(east)


def _depth(cells: Floats) -> Floats:
    """Degrees inland from the nearer coast; negative at sea."""
    west, east = _coasts(cells[:, 1])
    return np.minimum(cells[:, 0] - west, east - cells[:, 0])


def _wanted(code: str) -> tuple[float, float]:
    """The county's centre, or for a mountain township the ridge at that latitude."""
    longitude, latitude = _CENTRES[code[:5]]
    west, east = _coasts(latitude)
    is_mountain = AREAS[code].indigenous == "mountain"
    return (float(west + 0.75 * (east - west)) if is_mountain else longitude), latitude
