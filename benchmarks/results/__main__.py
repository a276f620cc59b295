"""Write docs/results.md. The argument is a home after `twmort run` and `twmort study` on the real extracts."""

import json
import sys
from pathlib import Path

from benchmarks.measuring import Unavailable
from benchmarks.record import RESULTS
from benchmarks.results.accuracy import accuracy, must_be_studied
from benchmarks.results.further_files import with_further_files
from benchmarks.results.speed import HEADING, speed

PAGE = Path(__file__).parents[2] / "docs" / "results.md"


def main(studied: Path) -> None:
    must_be_studied(studied)
    if RESULTS.exists():
        timed = speed(json.loads(RESULTS.read_text(encoding="utf-8")))
    else:
        print(f"{RESULTS} is missing, so the speeds stay as they were", file=sys.stderr)
        timed = HEADING + PAGE.read_text(encoding="utf-8").partition(HEADING)[2]
    with with_further_files(studied) as further:
        PAGE.write_text(accuracy(studied, further) + timed, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Usage: make results STUDIED=path/to/home")
    try:
        main(Path(sys.argv[1]))
    except Unavailable as reason:
        sys.exit(str(reason))
