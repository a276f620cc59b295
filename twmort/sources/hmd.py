"""The Human Mortality Database's text files."""

from twmort.sources.layout import Layout

LAYOUTS: list[Layout] = []
