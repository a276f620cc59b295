"""Run the benchmarks named, or all but the long ones, and record them in `out/results.json`."""

import sys

from benchmarks import ageing, ingest, methods, questions, runs
from benchmarks.measuring import Unavailable
from benchmarks.record import record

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


def main(names: list[str]) -> None:
    if not set(names) <= set(BENCHMARKS):
        sys.exit(f"the benchmarks are {', '.join(BENCHMARKS)}")
    for name in names or [name for name in BENCHMARKS if name not in ON_REQUEST]:
        try:
            for ratio in BENCHMARKS[name]():
                found = record(ratio)
                verdict = "met" if found["met"] else "MISSED"
                print(
                    f"{ratio.name:21} {ratio.value:7.2f}  {found['target']:7} {verdict:6}  {ratio.sides}  {ratio.note}",
                    flush=True,
                )
        except Unavailable as reason:
            print(f"{name} is skipped: {reason}", file=sys.stderr)


if __name__ == "__main__":
    main(sys.argv[1:])
