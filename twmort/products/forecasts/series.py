"""What is forecast, and what a model makes of it."""

from collections.abc import Callable
from dataclasses import dataclass

from twmort.methods.experience import Experience
from twmort.methods.mortality_fit import MortalityFit
from twmort.methods.mortality_forecast import MortalityForecast
from twmort.reference.causes import ALL


@dataclass(frozen=True)
class Series:
    area_code: str
    sex: str
    cause: str = ALL

    def __str__(self) -> str:
        return f"sex {self.sex}" if self.cause == ALL else f"{self.cause}, sex {self.sex}"


@dataclass(frozen=True)
class Outcome:
    """`sexes` are men's and women's, if it is made from them."""

    forecast: MortalityForecast
    fit: MortalityFit | None
    estimator: str | None
    jump_off: str
    sexes: tuple["Outcome", ...] = ()
    is_a_share: bool = False


# A series up to the base year. Given another's experience, on that one's ages.
Source = Callable[[Series, Experience | None], Experience]
