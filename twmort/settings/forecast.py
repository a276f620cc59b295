"""The `[forecast]` table."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, field_validator

from twmort.reference.causes import ALL, CAUSES, OTHER
from twmort.settings.section import Section

EVERY_CAUSE = "every_cause"
# The pandemic; the earthquake of 1999 and typhoon Morakot.
_EXCLUDED = {EVERY_CAUSE: [2020, 2021, 2022], "accidents": [1999, 2009]}
_INDEX_METHODS = ("random_walk", "noisy_walk", "half_drift", "auto_arima", "s_curve")

Model = Literal["e0_trend", "lee_carter", "li_lee", "cbd", "apc", "lee_carter_svd", "naive"]


def _index_method(text: str) -> str:
    name = text.replace(" ", "").lower()
    if name not in _INDEX_METHODS and not re.fullmatch(r"arima\(\d,[012],\d\)", name):
        raise ValueError(
            f"{text!r} is not {', '.join(_INDEX_METHODS)} or arima(p,d,q) with d up to 2"
        )
    return name


IndexName = Annotated[str, AfterValidator(_index_method)]


class LeeCarter(Section):
    """The `lee_carter` model."""

    estimator: Literal["shrunk", "poisson", "svd", "approximation", "weighted"] = "shrunk"
    second_stage: Literal["none", "deaths", "life_expectancy"] = "none"
    jump_off: Literal["smoothed", "observed", "fitted"] = "smoothed"
    # By default noisy_walk for all causes, and half_drift for a single one.
    index: IndexName | None = None
    close_up: bool = False


class Forecast(Section):
    horizon: int = Field(default=20, ge=1, le=100)
    first_year: int = Field(default=1975, ge=1900)
    fewest_years: int = Field(default=10, ge=5)
    draws: int = Field(default=1000, ge=200, le=20_000)
    # Published for all causes beside the default.
    models: list[Model] = ["lee_carter", "li_lee"]
    county_models: list[Model] = []
    leading_causes: int = Field(default=10, ge=0)
    causes: list[str] = []
    excluded_years: dict[str, list[int]] = _EXCLUDED
    lee_carter: LeeCarter = LeeCarter()
    lee_carter_for: dict[str, LeeCarter] = {}
    study_first_base_year: int = 1995
    study_last_base_year: int = 2009

    @field_validator("lee_carter_for")
    @classmethod
    def _for_causes(cls, models: dict[str, LeeCarter]) -> dict[str, LeeCarter]:
        cls._single_causes([cause for cause in models if cause != ALL])
        return models

    @field_validator("causes")
    @classmethod
    def _single_causes(cls, causes: list[str]) -> list[str]:
        for cause in causes:
            if cause not in CAUSES or cause in (ALL, OTHER):
                raise ValueError(f"{cause!r} is not a single cause; core.causes lists them")
        return sorted(set(causes))

    @field_validator("excluded_years")
    @classmethod
    def _over_the_defaults(cls, years: dict[str, list[int]]) -> dict[str, list[int]]:
        for cause, listed in years.items():
            if cause not in (*CAUSES, EVERY_CAUSE):
                raise ValueError(
                    f"{cause!r} is not {EVERY_CAUSE} or a cause; core.causes lists them"
                )
            if wrong := [year for year in listed if not 1900 <= year <= 2200]:
                raise ValueError(f"{wrong[0]} is not a year of the common era")
        return _EXCLUDED | years

    def excluded(self, cause: str) -> list[int]:
        """The years that no fit of this cause may use."""
        return sorted({*self.excluded_years[EVERY_CAUSE], *self.excluded_years.get(cause, [])})
