"""Settings that can change what is published."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field, field_validator

from twmort.settings.section import Section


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
        from twmort.suites import acceptable_rules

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


def known_sources(names: list[str], scheduled: bool = False) -> list[str]:
    """With `scheduled`, only those that come period by period."""
    for name in (name for name in names if not re.fullmatch("tidy(:[^A-Z ]+)?", name)):
        # Most settings name no source, and their commands need not import Polars.
        from twmort.datasets import AGENCY_SOURCES, SOURCES

        if name not in (known := list(AGENCY_SOURCES) if scheduled else SOURCES):
            raise ValueError(f"{name!r} is not tidy, tidy:label or one of {', '.join(known)}")
    return names


class Sources(Section):
    prefer: Annotated[list[str], AfterValidator(known_sources)] = []
