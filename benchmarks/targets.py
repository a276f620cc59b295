"""What each ratio compares, and the limit that it should keep."""

from dataclasses import dataclass

# The run times were aimed at before many of today's products existed, which may add a quarter.
FOR_NEW_PRODUCTS = 1.25


@dataclass(frozen=True)
class Target:
    """`benchmark` is the name that `make bench ONLY=` takes."""

    benchmark: str
    what: str
    least: float | None = None
    most: float | None = None

    def is_met_by(self, value: float) -> bool:
        return (self.least or 0) <= value <= (self.most or float("inf"))

    def __str__(self) -> str:
        return f"≥ {self.least:g}" if self.least else f"≤ {self.most:g}"


def _run_time(what: str, times_floor: float) -> Target:
    return Target("real_runs", f"{what}, over the floor", most=FOR_NEW_PRODUCTS * times_floor)


TARGETS = {
    "no_change_over_floor": _run_time("a run with nothing new", 0.3),
    "new_month_over_floor": _run_time("a run with one month's two workbooks", 1.6),
    "new_year_over_floor": _run_time("a run with one more cause file", 2.2),
    "full_run_over_floor": _run_time("a run on the real extracts from an empty home", 7),
    "peak_memory": Target(
        "real_runs",
        "the most memory (PSS, sampled twice a second) that a run holds, Prefect's server included",
        most=2.0,
    ),
    "new_month_disk": Target(
        "real_runs", "what a month's release adds to the home, over the warehouse's size", most=0.1
    ),
    "status_over_import": Target("real_runs", "`twmort status`, over importing DuckDB", most=4),
    "rates_over_import": Target(
        "pooled_rates",
        "`twmort rates` for five years, every township and cause, over importing DuckDB, Polars and `scipy.stats`",
        most=3,
    ),
    "ingest_over_floor": Target(
        "cause_files",
        "the cause files read, validated, built into core and stored, over DuckDB's `read_csv`",
        most=10,
    ),
    "lee_carter_speedup": Target(
        "lee_carter",
        "a Poisson fit of 101 ages × 51 years in pystmomo with all weights 1, over ours",
        least=35,
    ),
    "bootstrap_speedup": Target(
        "lee_carter", "200 replicates of that fit; ours draws on a second thread", least=35
    ),
    "life_table_speedup": Target(
        "life_tables", "20,000 abridged tables with intervals in a loop, over one call", least=50
    ),
    "joinpoint_speedup": Target(
        "joinpoints",
        "1,000 series of 24 years with up to four joinpoints: a least-squares fit for each set, over one call",
        least=30,
    ),
    "sixty_months_time": Target(
        "sixty_months",
        "the median time of the last five of 60 monthly releases, over that of the first five",
        most=1.2,
    ),
    "sixty_months_disk": Target(
        "sixty_months", "the home's size after those, over its size after the first release", most=2
    ),
    "tenfold_time": Target(
        "tenfold", "a run on 60 synthetic years, over one on the demo's six", most=11
    ),
    "tenfold_memory": Target("tenfold", "the memory of those two runs", most=5),
}
