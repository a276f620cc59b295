"""Today's 22 counties and 368 townships, and the names and codes that they have had."""

import re
from dataclasses import dataclass
from functools import cache

from twmort.reference.files import read_rows
from twmort.reference.text import normalise

NATION = "TW"
# Kinmen and Lienchiang: many series leave them out, and their townships can have no deaths.
OFFSHORE_COUNTIES = ("09007", "09020")
MOHW_ERAS = (1990, 2004, 2008, 2011)

_NATION_NAMES = {"tw", "taiwan", "全國", "臺灣", "臺閩地區"}
_COUNTY_ROWS = read_rows("counties.csv")
_TOWNSHIP_ROWS = read_rows("townships.csv")
_MERGED_NAMES = [
    "臺中縣",
    "臺南縣",
    "高雄縣",
    *(n for r in _TOWNSHIP_ROWS for n in r["other_names"].split()),
]


@dataclass(frozen=True)
class Area:
    """An area on today's boundaries. `level` is nation, county, township or unplaced."""

    area_code: str
    level: str
    name: str
    english_name: str | None = None
    parent_code: str | None = None
    indigenous: str | None = None


def unplaced(county: str) -> str:
    """The code for a county's residents whose township is not known."""
    return f"{county}000"


def _areas() -> dict[str, Area]:
    found = {NATION: Area(NATION, "nation", "全國", "Taiwan")}
    for row in _COUNTY_ROWS:
        code = row["area_code"]
        found[code] = Area(code, "county", row["name"], row["english_name"], NATION)
        found[unplaced(code)] = Area(unplaced(code), "unplaced", f"{row['name']}不詳", None, code)
    for row in _TOWNSHIP_ROWS:
        code, county = row["area_code"], found[row["area_code"][:5]]
        name, kind = county.name + row["name"], row["indigenous"] or None
        found[code] = Area(code, "township", name, None, county.area_code, kind)
    return found


AREAS = _areas()
COUNTIES = tuple(row["area_code"] for row in _COUNTY_ROWS)
TOWNSHIPS = tuple(row["area_code"] for row in _TOWNSHIP_ROWS)
BUILT_IN_GROUPS = {
    "east": ("10014", "10015"),
    "mountain_townships": tuple(c for c in TOWNSHIPS if AREAS[c].indigenous == "mountain"),
}


@cache
def mohw_townships(year: int) -> dict[int, str]:
    """The health ministry's township codes of that year, onto today's townships."""
    era = max((first for first in MOHW_ERAS if first <= year), default=MOHW_ERAS[0])
    return {
        int(code): row["area_code"] for row in _TOWNSHIP_ROWS for code in row[f"mohw_{era}"].split()
    }


def from_mohw_code(code: int, year: int) -> str | None:
    """The township, or else the unplaced part of the county that the first two digits name."""
    known = mohw_townships(year)
    if code in known:
        return known[code]
    county = next((area[:5] for other, area in known.items() if other // 100 == code // 100), None)
    return unplaced(county) if county else None


@cache
def _names() -> dict[str, str]:
    names = dict.fromkeys(_NATION_NAMES, NATION)
    county_names = _names_by_code()
    for row in _COUNTY_ROWS:
        for name in (*county_names[row["area_code"]], row["english_name"]):
            names[normalise(name)] = row["area_code"]
    for row in _TOWNSHIP_ROWS:
        # A township's last character changes with its status: 楊梅鎮, 楊梅市, 楊梅區.
        for county in county_names[row["area_code"][:5]]:
            for status in "鄉鎮市區":
                names[normalise(county + row["name"][:-1] + status)] = row["area_code"]
    for row in _TOWNSHIP_ROWS:
        names.update({normalise(name): row["area_code"] for name in row["other_names"].split()})
    return names


def names_of(code: str) -> list[str]:
    """An area's names, old and new, each with its county's."""
    return _names_by_code().get(code, [])


@cache
def _names_by_code() -> dict[str, list[str]]:
    counties = {r["area_code"]: [r["name"], *r["other_names"].split()] for r in _COUNTY_ROWS}
    return counties | {
        row["area_code"]: [
            *(county + row["name"] for county in counties[row["area_code"][:5]]),
            *row["other_names"].split(),
        ]
        for row in _TOWNSHIP_ROWS
    }


def find_area(label: str) -> str | None:
    """The code for a code or a name, old or new. A township's name starts with its county's."""
    text = normalise(label)
    if text.isascii() and text.isdigit():
        code = text.zfill(5 if len(text) <= 5 else 8)
        return code if code in AREAS else None
    return _names().get(text) or _names().get(re.sub("^(臺灣|福建)省", "", text))


@cache
def _bare_names() -> dict[str, list[str]]:
    exact: dict[str, list[str]] = {}
    former: dict[str, list[str]] = {}
    for row in _TOWNSHIP_ROWS:
        for name in (row["name"], *(full[3:] for full in row["other_names"].split())):
            exact.setdefault(normalise(name), []).append(row["area_code"])
        # Only districts and cities have had another status.
        for status in {"區": "鄉鎮市", "市": "鄉鎮"}.get(row["name"][-1], ""):
            former.setdefault(normalise(row["name"][:-1] + status), []).append(row["area_code"])
    return {name: sorted({*exact.get(name, ()), *former.get(name, ())}) for name in exact | former}


def townships_named(label: str) -> list[str]:
    """The townships that have, or may have had, this name without a county's before it."""
    return _bare_names().get(normalise(label), [])


def merged_part(label: str) -> int:
    """Tell apart old areas that now share a code, such as 臺中縣 and 臺中市. Zero for all others."""
    text = normalise(label)
    return _MERGED_NAMES.index(text) + 1 if text in _MERGED_NAMES else 0
