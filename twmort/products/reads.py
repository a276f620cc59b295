"""What a partition reads. Plans, explanations and figures on demand all ask here."""

from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from twmort.products.product import Need, Product
from twmort.settings import Settings


class Read(NamedTuple):
    """The years of a need's table that come from one product, or with no `maker` from core."""

    need: Need
    maker: str | None
    years: tuple[int, ...]


def makers(product: Product, need: Need, among: Iterable[Product]) -> list[str]:
    return [other.name for other in among if other.name != product.name and need.is_met_by(other)]


def reads(
    product: Product,
    year: int,
    among: Collection[Product],
    held: Callable[[str], Collection[int]],
    settings: Settings,
) -> list[Read]:
    """`held` gives the years that a core table has rows for, or that a product has partitions for."""
    found, own = [], product.own_settings(settings)
    for need in product.needs:
        origins = [None] if need.table.startswith("core.") else makers(product, need, among)
        there = {origin: held(origin or need.table) for origin in origins}
        years = need.years_read(year, set().union(*there.values()), own)
        found += [
            Read(need, origin, tuple(each for each in years if each in has))
            for origin, has in there.items()
        ]
    return found
