"""The layouts, in the order in which they are tried."""

from twmort.sources.layout import Layout

LAYOUTS: list[Layout] = []
