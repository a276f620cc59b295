"""The people whom a question is about: areas, groups of areas, TIPD's groups, and their sums."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from twmort.errors import UsageError
from twmort.products.resting import upwards
from twmort.questions.release import Release
from twmort.reference.areas import AREAS, COUNTIES, NATION, TOWNSHIPS
from twmort.wording import choices
from twmort.wording.text import Text, join
from twmort.wording.words import area_name

REST = "rest"
INDIGENOUS = "indigenous"


@dataclass(frozen=True)
class Place:
    """`terms` has each area or TIPD group whose counts are added (1) or taken away (-1)."""

    name: str
    terms: Mapping[str, int]

    @staticmethod
    def of(unit: str) -> "Place":
        return Place(unit, {unit: 1})

    @property
    def words(self) -> Text:
        if self.name == REST:
            return Text("the rest of Taiwan", "全國其餘人口")
        return join(map(area_name, self.name.split("+")), Text(" and ", "、"))

    @property
    def is_people(self) -> bool:
        """Whether it is made of TIPD's groups alone."""
        return AREAS.keys().isdisjoint(self.terms)

    @property
    def township(self) -> str | None:
        """Its code, if it is one township."""
        unit, *others = self.terms
        return unit if not others and unit in TOWNSHIPS else None

    def rest(self) -> "Place":
        if NATION in self.terms:
            raise UsageError("the nation has no rest; name a part of it first")
        return Place(REST, {NATION: 1} | dict.fromkeys(self.terms, -1))

    def overlap(self, other: "Place") -> "Place":
        """The people in both. Those of a TIPD group who live in an area are not known, and count as none."""
        shared: Counter[str] = Counter()
        for one, sign in self.terms.items():
            for another, its_sign in other.terms.items():
                if _is_within(one, another) or _is_within(another, one):
                    shared[one if _is_within(one, another) else another] += sign * its_sign
        return Place("", {unit: sign for unit, sign in shared.items() if sign})


def smallest(places: Sequence[Place]) -> dict[str, frozenset[str]]:
    """Each one's townships or TIPD groups, by which they can be seen to hold one another."""
    units = {unit for place in places for unit in place.terms}
    people = units - AREAS.keys()
    kinds = {unit.partition(":")[0] if unit in people else "area" for unit in units - {NATION}}
    if people and len(kinds - {INDIGENOUS}) > 1 - ("area" in kinds):
        raise UsageError("--min-count cannot guard groups and areas that may share people")
    atoms = [*people, *TOWNSHIPS]
    return {
        place.name: frozenset(a for a in atoms if any(_is_within(a, unit) for unit in place.terms))
        for place in places
    }


def _is_within(unit: str, other: str) -> bool:
    return other in (upwards(unit) if unit in AREAS else (unit, INDIGENOUS, NATION))


def _parts(unit: str, level: str) -> list[str]:
    every = TOWNSHIPS if level == "township" else COUNTIES
    return [code for code in every if unit in upwards(code)] or [unit]


class Places:
    """Those that a release knows."""

    def __init__(self, release: Release) -> None:
        self._release = release

    @cached_property
    def _groups(self) -> dict[str, list[str]]:
        groups: dict[str, list[str]] = {}
        for row in self._release.rows("core.area_groups"):
            groups.setdefault(row["group_name"], []).append(row["area_code"])
        people = self._release.query("select distinct population_group from core.group_counts")
        return groups | {row["population_group"]: [row["population_group"]] for row in people}

    def peoples(self) -> list[Place]:
        return [Place.of(name) for name in sorted(self._groups) if name.startswith("people:")]

    def named(self, typed: str) -> Place:
        if typed.lower() == REST and typed not in self._groups:
            raise UsageError("rest can only be the second side, or follow --against")
        if typed == INDIGENOUS and typed not in self._groups:
            raise UsageError(
                "this release has no TIPD extracts, which give the indigenous population; "
                "the nearest is the group mountain_townships"
            )
        code = choices.area(typed, self._groups)
        return Place(code, dict.fromkeys(self._groups.get(code, [code]), 1))


def parts(place: Place, level: str | None = None) -> list[Place]:
    """Its counties or its townships. By default the nation's counties, a county's townships or a group's members."""
    if level is None and place.name not in AREAS:
        return list(map(Place.of, place.terms))
    level = level or ("county" if place.name == NATION else "township")
    found: dict[str, list[Place]] = {}
    for part in (part for unit in place.terms for part in _parts(unit, level)):
        # A group's townships are pooled within each county.
        own = part[:5] if level == "county" and part in TOWNSHIPS else part
        found.setdefault(own, []).append(Place.of(part))
    return list(map(pooled, found.values()))


def pooled(places: Sequence[Place]) -> Place:
    """Everybody in any of them, once."""
    units = list(dict.fromkeys(unit for place in places for unit in place.terms))
    kept = [u for u in units if not any(other != u and _is_within(u, other) for other in units)]
    if len({"area" if unit in AREAS else unit.partition(":")[0] for unit in kept}) > 1:
        raise UsageError(
            f"{' and '.join(place.name for place in places)} may share people, so they cannot be "
            "pooled; ask for them one by one, or --by area"
        )
    names = dict.fromkeys(place.name for place in places if set(kept) & set(place.terms))
    return Place("+".join(names), dict.fromkeys(kept, 1))
