"""The layouts. Each module in a publisher's folder lists its own as LAYOUTS; adding one touches no other."""

import importlib
import pkgutil
from functools import cache
from pathlib import Path

from twmort.sources.layout import Layout


@cache
def layouts() -> tuple[Layout, ...]:
    """In the order in which they are tried: by turn, then by module, and within one as listed."""
    modules = pkgutil.walk_packages([str(Path(__file__).parent)], f"{__package__}.")
    found = [
        layout
        for name in sorted(module.name for module in modules)
        for layout in getattr(importlib.import_module(name), "LAYOUTS", ())
    ]
    return tuple(sorted(found, key=lambda layout: layout.turn))
