"""The `[losses]` table."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from twmort.reference.causes import CAUSES
from twmort.settings.forecast import IndexName
from twmort.settings.section import Section


class SeriesModel(Section):
    """The defaults are those of Lin, Liu and Liu, except that excluded years keep their place."""

    model: IndexName = "arima(0,2,1)"
    log: bool = False
    close_up: bool = False


class Losses(Section):
    price_year: int = Field(
        default=2009, description="Amounts are in this year's prices (CE or ROC)."
    )
    discount_rate: float = Field(
        default=0.03,
        ge=0,
        le=0.2,
        description="The real yearly rate at which future earnings are discounted, as a share.",
    )
    wage_growth: float = Field(
        default=0.01, ge=-0.1, le=0.2, description="The real yearly growth of earnings, as a share."
    )
    # Deaths come in five-year groups, and the labour force starts at 15.
    first_working_age: int = Field(
        default=15,
        ge=15,
        multiple_of=5,
        description="Working life starts at this age, a multiple of 5. It sets working years lost and earnings lost.",
    )
    retirement_age: int = Field(
        default=65,
        le=85,
        multiple_of=5,
        description="Working life ends at this age, a multiple of 5.",
    )
    life_table: Literal["nation", "own"] = Field(
        default="nation", description="Whose life table values a county's deaths."
    )
    forecast_fewest_years: int = Field(
        default=5,
        ge=5,
        le=25,
        description="A series of losses needs this many years to be forecast.",
    )
    # By cause, for the nation's series only, as a fit can take a thousand times the default's time.
    forecast_models: dict[str, SeriesModel] = Field(
        default={},
        description="By cause, another model for the nation's series of losses.",
        examples=[{"accidents": {"model": "arima(0,2,1)", "close_up": True}}],
    )

    @field_validator("forecast_models")
    @classmethod
    def _for_causes(cls, models: dict[str, SeriesModel]) -> dict[str, SeriesModel]:
        for cause in sorted(set(models) - set(CAUSES)):
            raise ValueError(f"{cause!r} is not a cause; core.causes lists them")
        return models

    @field_validator("price_year")
    @classmethod
    def _calendar_year(cls, year: int) -> int:
        year += 1911 if 0 < year < 1000 else 0
        if not 1900 <= year < 2200:
            raise ValueError("give a CE or ROC year, such as 2009 or 98")
        return year

    @model_validator(mode="after")
    def _works_before_retiring(self) -> Self:
        if self.first_working_age >= self.retirement_age:
            raise ValueError("first_working_age must be below retirement_age")
        return self
