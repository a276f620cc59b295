"""Groups of causes that the user defines, by the ministry's causes or by ranges of ICD codes."""

import difflib
import re
from collections.abc import Mapping
from typing import Any

from pydantic import field_validator, model_validator

from twmort.reference import classifications
from twmort.reference.cancer_sites import SITES
from twmort.reference.causes import ALL, CAUSES, OTHER, find_cause
from twmort.reference.icd import REVISIONS, Classification, parse_ranges, revision_of
from twmort.reference.text import normalise
from twmort.settings.section import Section


class CauseGroup(Section):
    """A plain list stands for one of these, with each member under the key that it fits."""

    causes: list[str] = []
    icd10: list[str] = []
    icd9: list[str] = []
    part_of: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_list(cls, given: Any) -> Any:
        if not isinstance(given, list):
            return given
        sorted_out: dict[str, list[Any]] = {}
        for member in given:
            text = normalise(str(member))
            key = f"icd{revision_of(text)}" if re.match("[a-z]?[0-9]", text) else "causes"
            sorted_out.setdefault(key, []).append(member)
        return sorted_out

    @field_validator("causes")
    @classmethod
    def _are_causes(cls, labels: list[str]) -> list[str]:
        causes = [find_cause(label) or "" for label in labels]
        for label, cause in zip(labels, causes, strict=True):
            if cause in (ALL, OTHER):
                raise ValueError(f"{label!r} has no codes of its own, and can be in no group")
            if not cause:
                close = difflib.get_close_matches(label, CAUSES, n=1)
                hint = f"did you mean {close[0]}?" if close else "they are in core.causes"
                raise ValueError(f"{label!r} is not a cause; {hint}")
            if causes.count(cause) > 1:
                raise ValueError(f"{label!r} would count twice")
        return causes

    @property
    def needs_codes(self) -> bool:
        return bool(self.icd9 or self.icd10)

    def ranges(self, revision: int) -> list[range]:
        """Empty if the revision has no codes for some part of it."""
        own = parse_ranges(self.icd9 if revision == 9 else self.icd10, revision)
        listed = [classifications.ranges(revision)[cause] for cause in self.causes]
        is_whole = all(listed) and bool(own) == self.needs_codes
        return [*own, *(span for spans in listed for span in spans)] if is_whole else []


def check_cause_groups(groups: Mapping[str, CauseGroup]) -> None:
    """Raises ValueError. Groups may overlap, unless they are parts of one whole."""
    taken = {*CAUSES, *SITES, *classifications.CHAPTERS}
    for name, group in groups.items():
        if name in taken or not re.fullmatch(r"[^\W\d]\w*", name):
            raise ValueError(
                f"{name!r} must be a word that no cause, site or chapter has as its name"
            )
        if not (group.causes or group.needs_codes):
            raise ValueError(f"{name} has no members")
        if group.part_of not in {None, *taken, *groups} - {ALL, OTHER, name}:
            raise ValueError(
                f"{name} is part_of {group.part_of!r}, which is no other cause, site, chapter or group"
            )
    for revision in REVISIONS if groups else ():
        ranges = {**classifications.ranges(revision)}
        for name, group in groups.items():
            ranges[name] = group.ranges(revision)
            Classification.of({name: ranges[name]}, revision)
        for whole in sorted({group.part_of or "" for group in groups.values()} - {""}):
            parts = {name: ranges[name] for name in groups if groups[name].part_of == whole}
            if any(parts.values()) and ranges[whole]:
                Classification.of(parts, revision).require_cover(ranges[whole], whole)
