"""Views for the suites."""

from collections.abc import Callable

import polars as pl

from twmort.warehouse.deliveries import Delivered

VIEWS: dict[str, Callable[[Delivered], pl.DataFrame]] = {}
