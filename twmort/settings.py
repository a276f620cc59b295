"""The settings in `twmort.toml`."""

import difflib
import re
import tomllib
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from twmort.errors import UsageError
from twmort.reference.areas import AREAS, BUILT_IN_GROUPS, find_area
from twmort.reference.sources import AGENCY_SOURCES


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)


class Acceptance(Section):
    """A failed check that the operator has looked into. It becomes a warning."""

    rule: str
    year: int
    reason: str = Field(min_length=1)
    source: str | None = None
    areas: list[str] | None = None

    @field_validator("rule")
    @classmethod
    def _can_be_accepted(cls, rule: str) -> str:
        from twmort.validation.suites import acceptable_rules

        if rule not in acceptable_rules():
            raise ValueError(f"only these rules can be accepted: {', '.join(acceptable_rules())}")
        return rule


class Checks(Section):
    """Thresholds, as shares."""

    jump_warning: float = Field(default=0.10, gt=0)
    jump_error: float = Field(default=0.30, gt=0)
    agency_gap_warning: float = Field(default=0.12, gt=0)
    agency_gap_error: float = Field(default=0.05, gt=0)
    township_gap_error: float = Field(default=0.02, gt=0)
    accept: list[Acceptance] = []


class Sources(Section):
    prefer: list[str] = []

    @field_validator("prefer")
    @classmethod
    def _are_sources(cls, names: list[str]) -> list[str]:
        for name in names:
            if name not in AGENCY_SOURCES and not re.fullmatch("tidy(:[^A-Z ]+)?", name):
                raise ValueError(
                    f"{name!r} is not tidy, tidy:label or one of {', '.join(AGENCY_SOURCES)}"
                )
        return names


class Settings(Section):
    groups: dict[str, list[str]] = {}
    checks: Checks = Checks()
    sources: Sources = Sources()

    @field_validator("groups")
    @classmethod
    def _resolve_groups(cls, groups: dict[str, list[str]]) -> dict[str, list[str]]:
        return {name: _members(name, labels) for name, labels in sorted(groups.items())}

    @property
    def all_groups(self) -> dict[str, list[str]]:
        return {**{name: list(codes) for name, codes in BUILT_IN_GROUPS.items()}, **self.groups}

    def for_results(self) -> dict[str, Any]:
        """The settings that can change what is published. A release records these and no others."""
        return self.model_dump(mode="json", include={"groups", "checks", "sources"})


def _members(name: str, labels: list[str]) -> list[str]:
    if name in BUILT_IN_GROUPS or find_area(name) or not re.fullmatch(r"[^\W\d]\w*", name):
        raise ValueError(f"{name!r} must be a word that no area or built-in group has as its name")
    codes = [find_area(label) or "" for label in labels]
    if not codes:
        raise ValueError(f"{name} has no members")
    for label, code in zip(labels, codes, strict=True):
        if code not in AREAS or AREAS[code].level not in ("county", "township"):
            raise ValueError(
                f"{label!r} in {name} is not a county, or a township with its county's name"
            )
        if codes.count(code) > 1 or AREAS[code].parent_code in codes:
            raise ValueError(f"{label!r} would count twice in {name}")
    return sorted(codes)


def load_settings(path: Path) -> Settings:
    """Read the file, which need not exist."""
    if not path.exists():
        return Settings()
    try:
        return Settings.model_validate(tomllib.loads(path.read_text(encoding="utf-8-sig")))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise UsageError(f"{path} is not valid TOML in UTF-8: {error}") from None
    except ValidationError as error:
        problems = [_explain(e["loc"], e["type"], e["msg"]) for e in error.errors()]
        raise UsageError("\n".join(f"{path}: {problem}" for problem in problems)) from None


def _explain(location: tuple[int | str, ...], kind: str, message: str) -> str:
    key = ".".join(str(part) for part in location if isinstance(part, str))
    if kind != "extra_forbidden":
        return f"{key}: {message.removeprefix('Value error, ')}"
    section: Any = Settings
    for part in location[:-1]:
        if part in section.model_fields:
            annotation = section.model_fields[part].annotation
            section = next(
                t for t in (*get_args(annotation), annotation) if hasattr(t, "model_fields")
            )
    known = list(section.model_fields)
    close = difflib.get_close_matches(str(location[-1]), known, n=1)
    hint = f"did you mean {close[0]}?" if close else f"the keys here are {', '.join(known)}"
    return f"{key} is not a setting; {hint}"
