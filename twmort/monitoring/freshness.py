"""Each source against the date by which its next period should have come."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from twmort.datasets import AGENCY_SOURCES, DATASETS


def freshness(
    sources: list[dict[str, Any]], days_due: Mapping[str, int], today: date
) -> list[dict[str, Any]]:
    """A release's sources with `next_period`, `due` and `days_late`.

    `days_due` overrides the defaults; False switches a source off. A source named there that was
    never delivered is late.
    """
    listed = []
    for source in sources:
        dataset = DATASETS.get(source["dataset"])
        every = dataset.every if dataset else None
        step, default = AGENCY_SOURCES.get(source["source"], (every or 12, None))
        days = days_due.get(source["source"], default)
        if days is None or days is False:
            listed.append(
                source | {"next_period": None, "due": None, "days_late": 0, "late": False}
            )
            continue
        year, _, month = source["last_period"].partition("-")
        # Counted in months since year 0, the next period ends at the next multiple of the step.
        end = ((12 * int(year) + int(month or 12)) // step + 1) * step
        last_day = date(end // 12, end % 12 + 1, 1) - timedelta(days=1)
        due = last_day + timedelta(days=days)
        next_period = f"{last_day:%Y-%m}" if month else str(last_day.year)
        days_late = max((today - due).days, 0)
        listed.append(
            source
            | {
                "next_period": next_period,
                "due": str(due),
                "days_late": days_late,
                "late": days_late > 0,
            }
        )
    delivered = {source["source"] for source in sources}
    blank = dict.fromkeys(
        (
            "dataset",
            "first_period",
            "last_period",
            "delivered_at",
            "next_period",
            "due",
            "days_late",
        )
    )
    never = [name for name, days in days_due.items() if days is not False and name not in delivered]
    return [*listed, *(blank | {"source": name, "late": True} for name in never)]


def in_words(source: dict[str, Any]) -> str:
    if source["due"] is None:
        return f"{source['source']} has never been delivered"
    return f"{source['source']}: {source['next_period']} was due on {source['due']}, {source['days_late']} days ago"
