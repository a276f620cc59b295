"""The command that totals excess deaths over any period."""

from typing import Any

import click

from flows.cli import choices, console


@console.command
@click.option(
    "--from",
    "first",
    required=True,
    metavar="MONTH",
    help="Start with this month, such as 2020-01, or year.",
)
@click.option("--to", "last", required=True, metavar="MONTH", help="End with this month or year.")
@click.option(
    "--area",
    "areas",
    multiple=True,
    metavar="AREA",
    type=choices.AREA,
    help="Show this county or group. Repeat it for several [TW].",
)
@click.option("--countries", "all_countries", is_flag=True, help="List every country's rank.")
@console.json_option
def excess(
    first: str, last: str, areas: tuple[str, ...], all_countries: bool, as_json: bool
) -> None:
    """Show excess deaths over a period under each model, and Taiwan's rank among countries."""
    from twmort.pipeline.period_excess import period_excess

    each = [
        period_excess(console.home(), first, last, area) for area in dict.fromkeys(areas or ["TW"])
    ]
    lines: list[str] = []
    for own in each:
        lines += [
            "\n" * bool(lines)
            + "Excess deaths in {area_code}, {first_month} to {last_month}".format(**own),
            *_totals(own["totals"]),
            *_ranks(own["countries"], own["countries_not_covering"], all_countries),
        ]
    # Only the nation has a rank.
    found = max(each, key=lambda own: len(own["countries"])) | {
        "area_code": ",".join(own["area_code"] for own in each),
        "totals": [row for own in each for row in own["totals"]],
    }
    console.result(found, as_json, lines, each[0]["synthetic"])


def _rounded(value: float | None, digits: int | None = None) -> float | None:
    return None if value is None else round(value, digits)


def _totals(totals: list[dict[str, Any]]) -> list[str]:
    counts = ["observed", "expected", "excess", "lower", "upper", "covid_deaths", "indirect_deaths"]
    rows = [
        (
            row["model"] + " (default)" * row["is_default"],
            *(_rounded(row[name]) for name in counts),
            _rounded(row["p_score"], 1),
            _rounded(row["excess_per_100k"], 1),
            row["baseline_first"]
            and "{baseline_first:%Y-%m} to {baseline_last:%Y-%m}".format(**row),
            row["estimated_inputs"],
        )
        for row in totals
    ]
    header = ["model", *counts[:5], "COVID-19", "indirect", "P-score", "per 100,000", "baseline"]
    return [console.table([*header, "estimated inputs"], rows, "  ")]


def _ranks(countries: list[dict[str, Any]], left_out: list[str], show_all: bool) -> list[str]:
    rows = [
        (
            f"{row['rank']} of {row['countries']}",
            row["country"],
            row["estimate"],
            _rounded(row["excess_per_100k"], 1),
            _rounded(row["p_score"], 1),
        )
        for row in countries
        if show_all or row["country"] == "Taiwan"
    ]
    lines = []
    if rows:
        header = ["rank", "country", "estimate", "per 100,000", "P-score"]
        lines = ["", "Rank by excess per 100,000, lowest first", console.table(header, rows, "  ")]
    if left_out:
        lines.append(f"Countries left out, as they lack part of the period: {len(left_out)}.")
    return lines
