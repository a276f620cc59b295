"""Run the benchmarks named, or all but the long ones, and write `out/results.json`."""

import json
import sys
from pathlib import Path

from benchmarks import ageing, ingest, methods, questions, runs
from benchmarks.measuring import Unavailable

BENCHMARKS = {
    each.__name__: each
    for each in (
        # First, while this process is small: PSS would share the libraries' pages with it.
        runs.real_runs,
        methods.lee_carter,
        methods.life_tables,
        methods.joinpoints,
        questions.pooled_rates,
        ingest.cause_files,
        runs.tenfold,
        ageing.sixty_months,
    )
}
# Together they take longer than all the others.
ON_REQUEST = {"tenfold", "sixty_months"}
AT_LEAST = {
    "lee_carter_speedup": 35,
    "bootstrap_speedup": 35,
    "life_table_speedup": 50,
    "joinpoint_speedup": 30,
}
AT_MOST = {
    "ingest_over_floor": 10,
    "no_change_over_floor": 0.3,
    "new_month_over_floor": 1.6,
    "new_year_over_floor": 2.2,
    "full_run_over_floor": 7,
    "peak_memory": 2.0,
    "new_month_disk": 0.1,
    "status_over_import": 4,
    "rates_over_import": 3,
    "tenfold_time": 11,
    "tenfold_memory": 5,
    "sixty_months_time": 1.2,
    "sixty_months_disk": 2,
}
RESULTS = Path(__file__).parent / "out" / "results.json"


def main(names: list[str]) -> None:
    if not set(names) <= set(BENCHMARKS):
        sys.exit(f"the benchmarks are {', '.join(BENCHMARKS)}")
    results = {}
    RESULTS.parent.mkdir(exist_ok=True)
    for name in names or [name for name in BENCHMARKS if name not in ON_REQUEST]:
        try:
            for ratio in BENCHMARKS[name]():
                least, most = AT_LEAST.get(ratio.name, 0), AT_MOST.get(ratio.name, float("inf"))
                verdict = "met" if least <= ratio.value <= most else "MISSED"
                target = f">= {least}" if least else f"<= {most}"
                print(
                    f"{ratio.name:21} {ratio.value:7.2f}  {target:7} {verdict:6}  {ratio.sides}  {ratio.note}",
                    flush=True,
                )
                results[ratio.name] = round(ratio.value, 3)
                RESULTS.write_text(json.dumps(results, indent=2) + "\n", encoding="utf-8")
        except Unavailable as reason:
            print(f"{name} is skipped: {reason}", file=sys.stderr)


if __name__ == "__main__":
    main(sys.argv[1:])
