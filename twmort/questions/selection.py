"""A selection of years, areas, sexes, ages and causes, from what a user types."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import TypedDict

from twmort.errors import UsageError
from twmort.questions import bands, places
from twmort.questions.bands import ALL_AGES, Band
from twmort.questions.causes import ALL_CAUSES, CAUSE, CHAPTER, SITE, Cause, Causes
from twmort.questions.places import INDIGENOUS, Place, Places
from twmort.questions.release import Release
from twmort.reference.areas import NATION
from twmort.reference.standards import STANDARDS
from twmort.wording import choices

# One value or several, apart or joined by commas.
Typed = str | int | Iterable[str | int] | None
SOURCES = ("mohw", "moi")
# What --by takes, and the axis that each divides.
_AXES = {axis: axis for axis in ("year", "area", "sex", "age", "cause")} | {
    "county": "area",
    "township": "area",
    SITE: "cause",
    CHAPTER: "cause",
}


class Flags(TypedDict, total=False):
    """The flags of a selection, as keywords."""

    year: Typed
    area: Typed
    within: Typed
    sex: Typed
    age: Typed
    cause: Typed
    by: Typed
    source: str | None
    standard: str | None


@dataclass(frozen=True)
class Selection:
    """Each list has one item, unless its axis is in `by`.

    No `years` leaves them to the question. A `listing` stands for every class of that kind, and with
    `in_groups` the one band stands for each of its age groups.
    """

    years: list[int]
    places: list[Place]
    sexes: list[str]
    bands: list[Band]
    causes: list[Cause]
    by: frozenset[str]
    listing: str | None
    in_groups: bool
    source: str | None
    standard: str
    known: Causes


def select(
    release: Release,
    flags: Flags,
    by_cause: bool = False,
    groups: Mapping[str, object] | None = None,
) -> Selection:
    """`by_cause` splits it so, whatever the flags say. `groups` are as in `Causes`."""
    if unknown := flags.keys() - Flags.__annotations__.keys():
        hint = choices.suggestion(name := min(unknown), Flags.__annotations__)
        raise UsageError(f"there is no keyword {name}{hint}")
    typed = {name: each(name, flags.get(name)) for name in Flags.__annotations__}
    words = {one_of("by", word.lower(), _AXES) for word in [*typed["by"], *[CAUSE] * by_cause]}
    by = frozenset(_AXES[word] for word in words)

    known = Causes(release, groups)
    causes = list(dict.fromkeys(map(known.named, typed["cause"]))) or [ALL_CAUSES]
    listing = _listing(words, causes)
    sexes = list(dict.fromkeys(map(_sex, typed["sex"]))) or ["male", "female"]
    ages = list(dict.fromkeys(map(Band.named, typed["age"]))) or [ALL_AGES]
    source = one_of("source", typed["source"][-1].lower(), SOURCES) if typed["source"] else None
    if source == "moi" and (listing or causes != [ALL_CAUSES]):
        raise UsageError("the register's deaths have no causes; the nearest is --source mohw")
    return Selection(
        years=years_of(flags.get("year")),
        places=_places(Places(release), typed["area"], typed["within"], words),
        sexes=sexes if "sex" in by or len(sexes) == 1 else ["both"],
        bands=ages if "age" in by else [bands.joined(ages)],
        causes=causes if "cause" in by else [known.pooled(causes)],
        known=known,
        by=by,
        listing=listing,
        in_groups="age" in by and len(ages) == 1,
        source=source,
        standard=one_of("standard", (typed["standard"] or ["mohw"])[-1].lower(), STANDARDS),
    )


def each(name: str, typed: object) -> list[str]:
    if typed is None:
        return []
    given = list(typed) if isinstance(typed, Iterable) and not isinstance(typed, str) else [typed]
    if not given:
        raise UsageError(f"{name} is an empty list; leave it out to take the default")
    return [part.strip() for value in given for part in re.split("[,，]", str(value))]


def years_of(typed: Typed) -> list[int]:
    return sorted({year for text in each("year", typed) for year in choices.years(text)})


def one_of(name: str, typed: str, known: Collection[str]) -> str:
    if typed not in known:
        raise UsageError(f"--{name} takes {', '.join(known)}, not {typed!r}")
    return typed


def _sex(typed: str) -> str:
    return one_of("sex", choices.sex(typed), ("male", "female", "both"))


def _listing(words: set[str], causes: list[Cause]) -> str | None:
    """The kind whose classes are to be listed: as --by names it, or the parts of the one whole selected."""
    kinds = words & {SITE, CHAPTER}
    names = [cause.name for cause in causes]
    if len(kinds) > 1 or (kinds and names not in (["all"], ["cancer"], ["all_cancers"])):
        raise UsageError("--by site or chapter lists them all; to pick some, use --by cause")
    if kinds == {CHAPTER} and names != ["all"]:
        raise UsageError("--by chapter divides all causes; leave out --cause")
    if not kinds and CAUSE in words and len(names) == 1:
        return {"all": CAUSE, "all_cancers": SITE}.get(names[0])
    return next(iter(kinds), None)


def _places(known: Places, areas: list[str], within: list[str], words: set[str]) -> list[Place]:
    named, wholes = ([known.named(typed) for typed in given] for given in (areas, within))
    wholes = wholes or ([] if named else [Place.of(NATION)])
    if level := next((word for word in ("township", "county") if word in words), None):
        found = [part for place in (*named, *wholes) for part in places.parts(place, level)]
    elif "area" in words:
        split = (known.peoples() if p.name == INDIGENOUS else places.parts(p) for p in wholes)
        found = [*named, *(part for parts in split for part in parts)]
    else:
        return [places.pooled([*named, *wholes])]
    if not found:
        raise UsageError("this release has no TIPD groups by people")
    return list({place.name: place for place in found}.values())
