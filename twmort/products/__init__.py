"""The products. Each module in a family's folder that defines PRODUCT is one; adding it touches no other."""

import importlib
import pkgutil
from dataclasses import replace
from functools import cache
from graphlib import TopologicalSorter

from twmort.errors import UsageError
from twmort.products.product import Product


@cache
def products() -> dict[str, Product]:
    """Every product by name, each after those whose tables it reads."""
    modules = [
        importlib.import_module(each.name)
        for each in pkgutil.walk_packages(__path__, f"{__name__}.")
    ]
    found: list[Product] = [
        replace(module.PRODUCT, module=module.__name__)
        for module in modules
        if hasattr(module, "PRODUCT")
    ]
    by_name = {product.name: product for product in found}
    graph = {p.name: [other.name for other in found if p.reads_from(other)] for p in found}
    return {name: by_name[name] for name in TopologicalSorter(graph).static_order()}


def with_upstream(name: str) -> list[str]:
    """A product, named as itself or as one of its tables, and the products that it is made from."""
    table = f"mart.{name.removeprefix('mart.')}"
    wanted = [p for p in products().values() if p.name == name] or [
        p for p in products().values() if table in p.tables
    ]
    if not wanted:
        raise UsageError(f"{name!r} is not a product; the products are {', '.join(products())}")
    for product in reversed(products().values()):
        if any(later.reads_from(product) for later in wanted):
            wanted.append(product)
    return [name for name, product in products().items() if product in wanted]
