"""The `[excess]` table."""

import re
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from twmort.settings.section import Section

FEWEST_MONTHS = 24


def month_number(month: str) -> int:
    """Months since January of year 0, for `2020-01`."""
    return 12 * int(month[:4]) + int(month[5:]) - 1


def month_text(number: int) -> str:
    return f"{number // 12}-{number % 12 + 1:02}"


def parse_month(value: object, of_a_year: int | None = None) -> str:
    """`2020-01` for that, a date or the ROC `109-01`. A year alone stands for the month `of_a_year`."""
    match = re.fullmatch(r"([0-9]{2,4})(?:[-/]([0-9]{1,2})(?:-[0-9]{2})?)?", str(value).strip())
    year, month = (int(match[1]), int(match[2] or of_a_year or 0)) if match else (0, 0)
    year += 1911 if year < 1000 else 0
    if not (1900 <= year < 2200 and 1 <= month <= 12):
        raise ValueError(
            f"{value!r} is not a month, such as 2020-01" + bool(of_a_year) * ", or a year"
        )
    return f"{year}-{month:02}"


Month = Annotated[str, BeforeValidator(lambda value: parse_month(value))]
FirstMonth = Annotated[str, BeforeValidator(lambda value: parse_month(value, 1))]
LastMonth = Annotated[str, BeforeValidator(lambda value: parse_month(value, 12))]


class Period(Section):
    first: FirstMonth
    last: LastMonth

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.first > self.last:
            raise ValueError(f"{self.first} is after {self.last}")
        return self


class Excess(Section):
    """Without a `baseline_start` each model takes its usual number of years."""

    baseline_start: FirstMonth | None = Field(
        default=None,
        description="The baseline's first year or month (CE or ROC). "
        "Unset, each model takes its usual number of years.",
        examples=[2015],
    )
    baseline_end: LastMonth | None = Field(
        default=None,
        description="The baseline's last year or month. Unset, it is December 2019.",
        examples=["2020-02"],
    )
    exclude: list[Month] = Field(
        default=[], description="Months that no model is fitted to.", examples=[["2009-08"]]
    )
    cumulative_from: FirstMonth | None = Field(
        default=None,
        description="Where running totals start. Unset, it is the month after the baseline.",
        examples=["2021-01"],
    )
    periods: list[Period] = Field(
        default=[],
        description="More periods for mart.excess_totals.",
        examples=[[{"first": "2021-05", "last": "2021-08"}]],
    )
    basis: Literal["occurrence", "registration"] | None = Field(
        default=None,
        description="Which deaths count if an area has both. Unset, those that cover more of the baseline.",
        examples=["registration"],
    )
    weather: bool = Field(
        default=True, description="Whether the default model may use the weather."
    )
    max_missing_days: int = Field(
        default=3,
        ge=0,
        le=14,
        description="A weather station's month is not used if it lacks more days than this. "
        "If it lacks fewer, its counts of days are scaled up.",
    )
    station_weights: dict[str, Annotated[float, Field(ge=0, allow_inf_nan=False)]] = Field(
        default={},
        description="Weights in place of those in the weather files. 0 leaves a station out.",
        examples=[{"466920": 7, "467440": 3}],
    )
    older_population: Literal["mid_year", "june", "monthly"] = Field(
        default="mid_year",
        description="Which count of those aged 65 and over the ministry's model uses. mid_year is the "
        "mean of two year-ends, so a running year has no such rows until December.",
    )
    range_threshold: float = Field(
        default=6.1,
        ge=3,
        le=13,
        multiple_of=0.1,
        description="The models mohw and mohw_epidemic count the days whose temperature ranges over this many degrees.",
    )
    max_vif: float = Field(
        default=10,
        gt=1,
        allow_inf_nan=False,
        description="The largest variance inflation factor that the stepwise models allow.",
    )
    epidemic_end: LastMonth | None = Field(
        default=None,
        description="The last month that the epidemic models are fitted to. Unset, it is the baseline's if "
        "inpatient volume was low in three of its months, and otherwise June 2022.",
        examples=["2022-06"],
    )

    @model_validator(mode="after")
    def _long_enough(self) -> Self:
        if self.baseline_start and self.last_month - month_number(self.baseline_start) < (
            FEWEST_MONTHS - 1
        ):
            raise ValueError(
                f"a baseline needs {FEWEST_MONTHS} months, and this one runs from "
                f"{self.baseline_start} to {month_text(self.last_month)}"
            )
        return self

    @property
    def last_month(self) -> int:
        """The baseline's last month, by default the last before COVID-19."""
        return month_number(self.baseline_end or "2019-12")
