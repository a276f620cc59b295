"""A large question from the command line, against the imports that any answer needs."""

import tempfile
from collections.abc import Iterator

from benchmarks.measuring import Ratio, best_seconds, python, shared, twmort

_QUESTION = ("rates", "--year", "2011-2015", "--by", "township,cause", "--csv")


def pooled_rates() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as home:
        twmort("run", shared("extracts"), "--only", "standardised_rate", "--home", home)
        rows = twmort(*_QUESTION, "--home", home).output.count("\n2011,2015,")
        asked, imported = best_seconds(
            lambda: twmort(*_QUESTION, "--home", home),
            lambda: python("-c", "import duckdb, polars, scipy.stats"),
            repeats=5,
        )
    yield Ratio("rates_over_import", asked, imported, note=f"{rows:,} rows")
