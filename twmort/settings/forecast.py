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

Model = Literal[
    "age_trends",
    "e0_trend",
    "lee_carter",
    "li_lee",
    "cbd",
    "apc",
    "lee_carter_svd",
    "lee_miller",
    "naive",
]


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

    estimator: Literal["shrunk", "poisson", "svd", "approximation", "weighted"] = Field(
        default="shrunk",
        description="How the lee_carter model is fitted. shrunk is the Poisson fit with priors that weigh about "
        "one death, so it converges where an age has almost no deaths.",
    )
    second_stage: Literal["none", "deaths", "life_expectancy"] = Field(
        default="none",
        description="What each year's index is then adjusted to match. For a single cause, life_expectancy "
        "matches the deaths.",
    )
    jump_off: Literal["smoothed", "observed", "fitted"] = Field(
        default="smoothed", description="The rates that the forecast starts from."
    )
    index: IndexName | None = Field(
        default=None,
        description="How the index is forecast: random_walk, noisy_walk, half_drift, auto_arima, "
        "s_curve or arima(p,d,q). Unset, it is noisy_walk for all causes and half_drift for one.",
        examples=["arima(1,2,0)"],
    )
    close_up: bool = Field(
        default=False,
        description="Whether excluded years are deleted from the index, in place of leaving a gap.",
    )


class Forecast(Section):
    horizon: int = Field(default=20, ge=1, le=100, description="How many years ahead to forecast.")
    first_year: int = Field(default=1975, ge=1900, description="No earlier year is fitted.")
    fewest_years: int = Field(
        default=10, ge=5, description="A series needs this many years to be forecast."
    )
    draws: int = Field(
        default=1000,
        ge=200,
        le=20_000,
        description="The number of simulated paths behind an interval.",
    )
    models: list[Model] = Field(
        default=["lee_carter", "li_lee"],
        description="Models that are published for the nation, beside the default and e0_trend.",
    )
    county_models: list[Model] = Field(
        default=[], description="Models that are published for the counties, beside the default."
    )
    leading_causes: int = Field(
        default=10, ge=0, description="How many of the leading causes are forecast."
    )
    causes: list[str] = Field(
        default=[], description="More causes to forecast.", examples=[["suicide"]]
    )
    excluded_years: dict[str, list[int]] = Field(
        default=_EXCLUDED,
        description="Years that no fit uses, by cause or for every_cause; the key all is all causes together. "
        "A key replaces only its own default. The defaults are the pandemic, the earthquake and Typhoon Morakot.",
    )
    lee_carter: LeeCarter = LeeCarter()
    lee_carter_for: dict[str, LeeCarter] = Field(
        default={},
        description="By cause, settings in place of forecast.lee_carter. That model becomes the cause's default.",
        examples=[{"accidents": {"estimator": "weighted"}}],
    )
    interest: float = Field(
        default=0.03,
        ge=-0.05,
        le=0.3,
        description="The yearly interest rate of annuities: 0.03 is 3%.",
    )
    study_first_base_year: int = Field(
        default=1995, description="The first base year of the study's backtests."
    )
    study_last_base_year: int = Field(
        default=2009, description="The last base year of the study's backtests."
    )
    recent_study_last_base_year: int = Field(
        default=2018,
        description="The last base year of the recent study, which starts after study_last_base_year.",
    )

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
