"""Downloading the agencies' files into the inbox."""

from twmort.fetch.run import FetchReport, fetch

__all__ = ["FetchReport", "fetch"]
