"""The agencies' sources and their schedules, for callers outside twmort. The datasets declare them."""

from twmort.datasets import AGENCY_SOURCES

__all__ = ["AGENCY_SOURCES"]
