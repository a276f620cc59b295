"""The years and the product that a run is limited to."""

from dataclasses import dataclass

from twmort.errors import UsageError
from twmort.warehouse.manifest import STUDY


@dataclass(frozen=True)
class Scope:
    """None means all. `products` are the one asked for and those it is made from.

    Studies are a scope of their own.
    """

    first_year: int | None = None
    last_year: int | None = None
    products: tuple[str, ...] | None = None
    studies: bool = False
    # Whether forecasts are asked for from each year in the scope.
    as_of_each_year: bool = False

    @classmethod
    def of(
        cls,
        first: int | str | None,
        last: int | str | None,
        product: str | None,
        studies: bool = False,
        backfill: bool = False,
    ) -> "Scope":
        """From a user's words: CE or ROC years, and a product's name or one of its tables'."""
        years = [None if text is None else _year(text) for text in (first, last)]
        if years[0] and years[1] and years[0] > years[1]:
            raise UsageError(f"the first year, {years[0]}, is after the last, {years[1]}")
        wanted = None if product is None else _with_upstream(product, studies)
        return cls(years[0], years[1], wanted, studies, backfill or any(years))

    def has_year(self, year: int) -> bool:
        return (self.first_year or year) <= year <= (self.last_year or year)

    def has_product(self, product: str) -> bool:
        return self.products is None or product in self.products

    def covers(self, product: str, year: int) -> bool:
        return self.has_product(product) and (year == STUDY) == self.studies and self.has_year(year)

    def asks_for(self, product: str, base_year: int) -> bool:
        return self.as_of_each_year and self.covers(product, base_year)


# A plain run needs neither of the imports below, and starts its server the sooner for it.
def _year(text: int | str) -> int:
    from twmort.sources import values

    try:
        return values.year(text)
    except ValueError as error:
        raise UsageError(f"{text!r} {error}") from None


def _with_upstream(product: str, studies: bool) -> tuple[str, ...]:
    from twmort.products import products, with_upstream

    names = with_upstream(product)
    if products()[names[-1]].is_study != studies:
        raise UsageError(f"{product} is computed by twmort {'run' if studies else 'study'}")
    return tuple(names)
