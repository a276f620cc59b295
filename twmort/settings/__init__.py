"""The settings in `twmort.toml`."""

import difflib
import re
import tomllib
from collections.abc import Sequence
from functools import reduce
from pathlib import Path
from typing import Any, Literal, get_args

from pydantic import Field, ValidationError, field_validator

from twmort.errors import UsageError
from twmort.reference.areas import AREAS, BUILT_IN_GROUPS, find_area
from twmort.settings.cause_groups import CauseGroup, check_cause_groups
from twmort.settings.changes import with_change
from twmort.settings.excess import Excess
from twmort.settings.fetch import Fetch
from twmort.settings.forecast import Forecast
from twmort.settings.losses import Losses
from twmort.settings.operations import Compute, Dask, Notify, Retention, Revisions, Schedule, Serve
from twmort.settings.results import Checks, Sources, known_sources
from twmort.settings.section import Section
from twmort.settings.tipd import Tipd


class Settings(Section):
    groups: dict[str, list[str]] = Field(
        default={},
        description="Each key names a group of counties and townships, by code or name. It gets figures of its own, "
        "with its name as area_code. east (Hualien and Taitung) and mountain_townships are built in.",
        examples=[{"north": ["臺北市", "新北市", "10017"]}],
    )
    cause_groups: dict[str, CauseGroup] = Field(
        default={},
        description="Each key names a group of causes and of ICD ranges. It gets rates of its own. "
        "Groups with one part_of must divide that cause, chapter or group among them.",
        examples=[{"vascular": ["heart_disease", "stroke"], "transport": ["V01-V99", "E800-E848"]}],
    )
    checks: Checks = Checks()
    sources: Sources = Sources()
    tipd: Tipd = Tipd()
    losses: Losses = Losses()
    excess: Excess = Excess()
    forecast: Forecast = Forecast()
    revisions: Revisions = Revisions()
    retention: Retention = Retention()
    schedule: Schedule = Schedule()
    serve: Serve = Serve()
    compute: Compute = Compute()
    dask: Dask = Dask()
    notify: Notify = Notify()
    fetch: Fetch = Fetch()
    freshness: dict[str, int | Literal[False]] = Field(
        default={},
        description="By source, the days after a period's end by which its file is due, or false for never. "
        "A source that is named here and has never been delivered is late.",
        examples=[{"mohw_causes": 200, "moi_villages": False}],
    )

    @field_validator("freshness")
    @classmethod
    def _for_sources(cls, days: dict[str, int]) -> dict[str, int]:
        known_sources(list(days), scheduled=True)
        return days

    @field_validator("groups")
    @classmethod
    def _resolve_groups(cls, groups: dict[str, list[str]]) -> dict[str, list[str]]:
        return {name: _members(name, labels) for name, labels in sorted(groups.items())}

    @field_validator("cause_groups")
    @classmethod
    def _fit_together(cls, groups: dict[str, CauseGroup]) -> dict[str, CauseGroup]:
        check_cause_groups(groups)
        return dict(sorted(groups.items()))

    @property
    def all_groups(self) -> dict[str, list[str]]:
        return {**{name: list(codes) for name, codes in BUILT_IN_GROUPS.items()}, **self.groups}

    def for_results(self) -> dict[str, Any]:
        """The settings that can change what is published. A release records these and no others."""
        return self.model_dump(
            mode="json",
            include={
                "groups",
                "cause_groups",
                "checks",
                "sources",
                "tipd",
                "forecast",
                "losses",
                "excess",
            },
        )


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


def load_settings(path: Path, changes: Sequence[str] = ()) -> Settings:
    """Read the file, which need not exist. Each of `changes` is a KEY=VALUE that overrides it."""
    try:
        stored = tomllib.loads(path.read_text(encoding="utf-8-sig")) if path.exists() else {}
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise UsageError(f"{path} is not valid TOML in UTF-8: {error}") from None
    settings = _validated(stored, path)
    return _validated(reduce(with_change, changes, stored), "--set") if changes else settings


def _validated(stored: dict[str, Any], origin: object) -> Settings:
    try:
        return Settings.model_validate(stored)
    except ValidationError as error:
        problems = [_explain(e["loc"], e["type"], e["msg"]) for e in error.errors()]
        raise UsageError("\n".join(f"{origin}: {problem}" for problem in problems)) from None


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
    elsewhere = [name for name in Settings.dotted_keys() if name.endswith(f".{location[-1]}")]
    close = elsewhere or difflib.get_close_matches(str(location[-1]), known, n=1)
    hint = (
        f"did you mean {' or '.join(close)}?" if close else f"the keys here are {', '.join(known)}"
    )
    return f"{key} is not a setting; {hint}"


def load_notify_settings(path: Path) -> Notify:
    """That section alone, so that a fault elsewhere in the file can itself be notified."""
    try:
        return Notify.model_validate(tomllib.loads(path.read_text(encoding="utf-8-sig"))["notify"])
    except (OSError, ValueError, KeyError):
        return Notify()
