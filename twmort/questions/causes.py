"""What a question counts deaths from: causes, cancer sites, chapters, groups of causes, and their sums."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

from twmort.errors import UsageError
from twmort.questions.release import Release
from twmort.reference import classifications
from twmort.reference.cancer_sites import SEX_OF_SITE, SITES, find_site
from twmort.reference.causes import ALL, CAUSES, OTHER, series_breaks
from twmort.reference.classifications import CHAPTERS
from twmort.reference.icd import REVISIONS
from twmort.reference.text import normalise
from twmort.settings.cause_groups import CauseGroup
from twmort.wording import choices
from twmort.wording.text import Text, join
from twmort.wording.words import cause_name, chapter_name, site_name

CAUSE, SITE, CHAPTER, GROUP = "cause", "site", "chapter", "group"
# In answers, `all` and `other` are the causes'.
_SITE_NAMES = {ALL: "all_cancers", OTHER: "other_cancer"}


class Key(NamedTuple):
    """A class in one of the lists that deaths are counted by."""

    kind: str
    name: str

    @property
    def label(self) -> str:
        return _SITE_NAMES.get(self.name, self.name) if self.kind == SITE else self.name

    @property
    def total(self) -> "Key":
        """What its share is of."""
        return Key(SITE if self.kind == SITE else CAUSE, ALL)


EVERY_DEATH = Key(CAUSE, ALL)


@dataclass(frozen=True)
class Cause:
    """The sum of `keys`, no two of which share a death."""

    name: str
    keys: tuple[Key, ...]

    @staticmethod
    def of(key: Key) -> "Cause":
        return Cause(key.label, (key,))

    @property
    def only_sex(self) -> str | None:
        """The ministry gives sites of one sex that sex's population, also among both sexes' figures."""
        sexes = {SEX_OF_SITE.get(key.name) for key in self.keys}
        return sexes.pop() if len(sexes) == 1 else None

    @cached_property
    def breaks(self) -> dict[int, str]:
        """The years whose deaths are not comparable with the year before's, and why."""
        names = {key.name if key.kind == CAUSE else "cancer" for key in self.keys}
        return {year: reason for year, cause, reason in series_breaks() if cause in names}

    def breaks_within(self, years: Sequence[int]) -> list[int]:
        return [year for year in self.breaks if min(years) < year <= max(years)]


ALL_CAUSES = Cause.of(EVERY_DEATH)


def in_words(name: str) -> Text:
    """Of a `cause` in an answer."""
    sites = {Key(SITE, site).label: site for site in SITES}
    return join(
        (
            site_name(sites[part])
            if part in sites
            else (chapter_name if part in CHAPTERS else cause_name)(part)
            for part in name.split("+")
        ),
        Text(" and ", "、"),
    )


class Causes:
    """Those that a release knows, and more `groups` as the settings would define them."""

    def __init__(self, release: Release, groups: Mapping[str, object] | None = None) -> None:
        listed = {**release.manifest.settings.get("cause_groups", {}), **(groups or {})}
        self._codes = cache(self._codes_of)
        self._groups = {name: CauseGroup.model_validate(each) for name, each in listed.items()}

    def named(self, typed: str) -> Cause:
        if group := self._groups.get(typed):
            members = tuple(Key(CAUSE, cause) for cause in group.causes)
            return Cause(typed, (Key(GROUP, typed),) if group.needs_codes else members)
        try:
            return Cause.of(Key(CAUSE, choices.cause(typed)))
        except UsageError:
            label = normalise(typed)
        if site := find_site(typed) or (ALL if label == _SITE_NAMES[ALL] else None):
            return Cause.of(Key(SITE, site))
        for chapter in CHAPTERS:
            name = chapter_name(chapter)
            if label in (chapter, normalise(name.en), normalise(name.zh)):
                return Cause.of(Key(CHAPTER, chapter))
        hint = choices.suggestion(typed, [*CAUSES, *SITES, *CHAPTERS, *self._groups])
        raise UsageError(
            f"{typed!r} is not a cause, a cancer site or a chapter"
            + (hint or "; core.causes, core.cancer_sites and core.chapters list them")
        )

    def ranges(self, revision: int) -> Mapping[str, list[range]]:
        own = {name: group.ranges(revision) for name, group in self._groups.items()}
        return {**classifications.ranges(revision), **own}

    def codes(self, cause: Cause) -> frozenset[object]:
        """What it is made of, by which causes can be seen to hold one another."""
        return frozenset(code for key in cause.keys for code in self._codes(key))

    def _codes_of(self, key: Key) -> frozenset[object]:
        if key == EVERY_DEATH:
            return frozenset({OTHER}).union(*(self._codes(Key(CHAPTER, c)) for c in CHAPTERS))
        if key == (SITE, OTHER):
            named = (self._codes(Key(SITE, site)) for site in SITES if site not in (ALL, OTHER))
            return self._codes(Key(SITE, ALL)).difference(*named)
        if key == (CAUSE, OTHER):
            named = (self._codes(Key(CAUSE, c)) for c in CAUSES if c not in (ALL, OTHER))
            return self._codes(EVERY_DEATH).difference(*named)
        name = "cancer" if key == (SITE, ALL) else key.name
        # The first revision that has codes for it, since the two do not divide deaths quite alike.
        for revision in sorted(REVISIONS, reverse=True):
            if spans := self.ranges(revision)[name]:
                return frozenset((revision, place) for span in spans for place in span)
        return frozenset({key})

    def pooled(self, causes: Sequence[Cause]) -> Cause:
        """Every death from any of them, once."""
        if len(causes) == 1:
            return causes[0]
        if ALL_CAUSES in causes:
            return ALL_CAUSES
        codes = {key: self._codes(key) for cause in causes for key in cause.keys}
        kept: list[Key] = []
        for key in sorted(codes, key=lambda key: -len(codes[key])):
            others = [other for other in kept if other.kind != key.kind or key.kind == GROUP]
            if not any(codes[key] <= codes[other] for other in kept):
                for other in (each for each in others if codes[key] & codes[each]):
                    raise UsageError(
                        f"{key.label} and {other.label} share some deaths, so they cannot be "
                        "pooled; add --by cause"
                    )
                kept.append(key)
        own = {cause.name: set(kept) & set(cause.keys) for cause in causes}
        names = (n for n in own if own[n] and not any(own[n] < other for other in own.values()))
        return Cause("+".join(names), tuple(kept))

    def listed_within(self, key: Key) -> list[str]:
        """The causes of the ministry's list that are the nearest to a site, a chapter or a group."""
        own = self._codes(key)
        named = (cause for cause in CAUSES if cause not in (ALL, OTHER))
        return [cause for cause in named if own & self._codes(Key(CAUSE, cause))]
