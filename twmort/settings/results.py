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

    jump_warning: float = Field(
        default=0.10,
        gt=0,
        description="A total that moves by more than this share in a year gets a warning.",
    )
    jump_error: float = Field(
        default=0.30,
        gt=0,
        description="A total that moves by more than this share in a year is refused.",
    )
    agency_gap_warning: float = Field(
        default=0.12,
        gt=0,
        description="The two ministries' deaths in a county get a warning if they differ by more than this share.",
    )
    agency_gap_error: float = Field(
        default=0.05,
        gt=0,
        description="The two ministries' national deaths are refused if they differ by more than this share.",
    )
    township_gap_error: float = Field(
        default=0.02,
        gt=0,
        description="Townships are refused if their sum misses their county's count by more than this share.",
    )
    accept: list[Acceptance] = Field(
        default=[],
        description="Failed checks that turned out to be true data. Each becomes a warning. "
        "The optional keys source and areas (a list of codes) narrow it.",
        examples=[[{"rule": "total_jumps", "year": 2031, "reason": "confirmed with the ministry"}]],
    )


def known_sources(names: list[str], scheduled: bool = False) -> list[str]:
    """With `scheduled`, only those that come period by period."""
    for name in (name for name in names if not re.fullmatch("tidy(:[^A-Z ]+)?", name)):
        # Most settings name no source, and their commands need not import Polars.
        from twmort.datasets import AGENCY_SOURCES, SOURCES

        if name not in (known := list(AGENCY_SOURCES) if scheduled else SOURCES):
            raise ValueError(f"{name!r} is not tidy, tidy:label or one of {', '.join(known)}")
    return names


class Sources(Section):
    prefer: Annotated[list[str], AfterValidator(known_sources)] = Field(
        default=[],
        description="Sources that beat the default precedence, best first, in every dataset.",
        examples=[["tidy:corrected"]],
    )
