"""Synthetic files."""

from pathlib import Path

from twmort.demo.country import Country


def write(folder: Path, country: Country) -> None:
    pass
