"""The newest month of the mortality watch, and its signals."""

from typing import TYPE_CHECKING, Any

from twmort.reference.areas import AREAS
from twmort.warehouse.manifest import Manifest

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_COLUMNS = ("month", "area_code", "observed", "expected", "upper", "signal", "reliability")
_NEWEST = f"""
    select printf('%d-%02d', year, month), {", ".join(_COLUMNS[1:])}
    from mart.mortality_watch
    qualify rank() over (order by year desc, month desc) = 1
    order by area_code != 'TW', area_code
"""


def newest_month(database: "DuckDBPyConnection") -> list[dict[str, Any]]:
    return [dict(zip(_COLUMNS, row, strict=True)) for row in database.execute(_NEWEST).fetchall()]


def signals_of(release: Manifest | None) -> list[dict[str, Any]]:
    return [row for row in release.watch if row["signal"]] if release else []


def signal_key(row: dict[str, Any]) -> str:
    return f"{row['month']} {row['area_code']}"


def signal_in_words(row: dict[str, Any]) -> str:
    area = AREAS[row["area_code"]]
    doubt = " A count behind this is in doubt." * (row["reliability"] == "doubtful_input")
    return (
        f"{area.english_name or area.name} had {row['observed']:,.0f} deaths in {row['month']}, "
        f"{row['observed'] / row['expected'] - 1:.0%} more than the {row['expected']:,.0f} expected. "
        f"Up to {int(row['upper']):,} would be usual.{doubt}"
    )
