"""The nation's provisional figures, and how close any area's came once the deaths by age arrived."""

from typing import Any

from duckdb import DuckDBPyConnection

from twmort.reference.areas import NATION
from twmort.settings import Settings
from twmort.warehouse.database import records
from twmort.warehouse.manifest import Manifest

TABLE = "mart.provisional"

_FIGURES = "year, area_code, sex, strftime(last_month, '%Y-%m') as last_month, life_expectancy, lower, upper, sdr"


def national_rows(database: DuckDBPyConnection) -> list[dict[str, Any]]:
    return records(
        database.execute(
            f"select {_FIGURES} from {TABLE} where area_code = ? order by all", [NATION]
        )
    )


def in_words(row: dict[str, Any]) -> str:
    period = row["year"] if is_whole_year(row) else f"twelve months to {row['last_month']}"
    return (
        f"Provisional life expectancy at birth ({row['sex']}), {period}: "
        f"{row['life_expectancy']:.2f} ({row['lower']:.2f} to {row['upper']:.2f})"
    )


def is_whole_year(row: dict[str, Any]) -> bool:
    return str(row["last_month"]).endswith("-12")


def given_way(
    old: Manifest, before: DuckDBPyConnection, after: DuckDBPyConnection
) -> list[dict[str, Any]]:
    """Each provisional row of a whole year, beside the figures of its deaths by age if `after` has those."""
    if not old.table_rows.get(TABLE):
        return []
    from twmort.products.product import Inputs
    from twmort.products.provisional.figures import final_figures
    from twmort.products.provisional.provisional import history_of

    rows = before.sql(f"select {_FIGURES} from {TABLE} where month(last_month) = 12").pl()
    found = []
    for (year,), own in sorted(rows.partition_by("year", as_dict=True).items()):
        counts = {
            table: after.sql(f"from {table} where year = ?", params=[year]).pl()
            for table in ("core.deaths", "core.exposure")
        }
        history = history_of(Inputs(year, counts, Settings()), year)
        final = final_figures(history, year, own["area_code"].unique())
        if final is not None:
            found += own.join(final.drop("final_deaths"), ["area_code", "sex"]).to_dicts()
    for row in found:
        row["error"] = row["life_expectancy"] - row["final_life_expectancy"]
        row["is_within_limits"] = row["lower"] <= row["final_life_expectancy"] <= row["upper"]
    return sorted(
        found, key=lambda r: (r["year"], r["area_code"] != NATION, r["area_code"], r["sex"])
    )
