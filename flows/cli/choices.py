"""The names that options take, for `--help` and for shell completion.

Each is looked up only when it is asked for, and none but the datasets' imports Polars.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import click
from click.shell_completion import CompletionItem

from flows.cli import console
from twmort.errors import TwmortError
from twmort.resources import PACKAGE, resource


class Names(click.types.StringParamType):
    """Text that completes to one of `names`. The command checks it, as it knows other spellings too."""

    def __init__(self, names: Callable[[], Iterable[str]]) -> None:
        self.names = names

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        start = incomplete.replace("台", "臺")
        with ctx.scope(cleanup=False):
            return [CompletionItem(name) for name in self.names() if name.startswith(start)]


class Listed(click.Option):
    """An option whose help ends with its names."""

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        assert isinstance(self.type, Names)
        record = super().get_help_record(ctx)
        return record and (
            record[0],
            f"{record[1]} The choices are {', '.join(self.type.names())}.",
        )


def listed(names: Names) -> dict[str, Any]:
    """The arguments of `click.option` for one that both lists and completes its names."""
    return {"cls": Listed, "type": names}


def _products(studies: bool) -> list[str]:
    """A product is named as its module is, and a study's name ends in _study. Importing them would take seconds."""
    texts = {path.stem: path.read_bytes() for path in (PACKAGE / "products").glob("*/*.py")}
    return sorted(
        name
        for name, text in texts.items()
        if b"\nPRODUCT = " in text and name.endswith("_study") == studies
    )


def _tables() -> list[str]:
    """With and without the schema."""
    from twmort.warehouse.tables import SCHEMAS

    files = [path for schema in SCHEMAS for path in (resource("sql") / schema).glob("*.sql")]
    return sorted({name for p in files for name in (p.stem, f"{p.parent.name}.{p.stem}")})


def _areas() -> list[str]:
    from twmort.reference.areas import AREAS, BUILT_IN_GROUPS
    from twmort.settings import load_settings

    groups = list(BUILT_IN_GROUPS)
    # Wrong settings are for the command to report.
    with suppress(TwmortError):
        groups += load_settings(console.home().settings_file).groups
    placed = [area for area in AREAS.values() if area.level != "unplaced"]
    return [*groups, *(name for area in placed for name in (area.area_code, area.name))]


def _causes() -> Iterable[str]:
    from twmort.reference.causes import CAUSES

    return CAUSES


def _any_causes() -> list[str]:
    from twmort.reference.cancer_sites import SITES
    from twmort.reference.classifications import CHAPTERS

    return list(dict.fromkeys([*_causes(), *SITES, *CHAPTERS]))


def _standards() -> Iterable[str]:
    from twmort.reference.standards import STANDARDS

    return STANDARDS


def _datasets() -> Iterable[str]:
    from twmort.datasets import DATASETS

    return DATASETS


def _settings() -> list[str]:
    from twmort.settings import Settings

    return [f"{key}=" for key in Settings.dotted_keys()]


PRODUCT = Names(lambda: _products(studies=False))
STUDY = Names(lambda: _products(studies=True))
TABLE, AREA = Names(_tables), Names(_areas)
CAUSE, DATASET, SETTING = Names(_causes), Names(_datasets), Names(_settings)
ANY_CAUSE, STANDARD = Names(_any_causes), Names(_standards)
SEX = Names(lambda: ("male", "female", "both"))
