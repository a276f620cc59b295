"""The page's section on speed, from the benchmarks' record."""

from typing import Any

from benchmarks.targets import TARGETS
from twmort.report.manual.markdown import names, table

HEADING = "\n## Speed\n"
_METHOD = """
From `make bench` on {dates}, with {machine}.
Both sides of a ratio are measured in one run, because the machine's speed varies from day to day.
The floor is a process that imports Great Expectations and runs an empty Prefect flow.
[Performance](performance.md) says where the time goes.

"""


def speed(results: dict[str, Any]) -> str:
    ratios = {name: results["ratios"][name] for name in TARGETS if name in results["ratios"]}
    rows = [
        (
            f"`{name}`",
            each["what"] + (f" ({each['note']})" if each["note"] else ""),
            each["sides"],
            f"{each['value']:,.0f}" if each["value"] >= 100 else f"{each['value']:.3g}",
            each["target"] + ("" if each["met"] else ", **missed**"),
        )
        for name, each in ratios.items()
    ]
    dates = " and ".join(sorted({each["date"] for each in ratios.values()}))
    absent = dict.fromkeys(each.benchmark for name, each in TARGETS.items() if name not in ratios)
    return (
        HEADING
        + _METHOD.format(dates=dates, machine=results["machine"])
        + table(("name", "what is measured", "sides", "result", "target"), rows)
        + (f"\nNot measured: {names(absent)}.\n" if absent else "")
    )
