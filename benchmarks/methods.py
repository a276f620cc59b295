"""The methods against a peer, and against a loop."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import polars as pl

from benchmarks.measuring import Ratio, Unavailable, best_seconds, shared
from twmort.methods import (
    abridged_ages,
    bootstrap_lee_carter,
    chiang_table,
    experience,
    fit_lee_carter,
    joinpoint,
    lee_carter_poisson,
)

REPLICATES = 200
TABLES = 20_000
SERIES = 1000


def lee_carter() -> Iterator[Ratio]:
    try:
        import pystmomo
    except ImportError:
        raise Unavailable("pystmomo is not installed; use make bench") from None
    rows = pl.read_csv(shared("oracles/in_ew_male.csv")).sort("year", "age")
    years, ages = (rows[name].unique().sort().to_numpy() for name in ("year", "age"))
    d, n = (
        rows[name].to_numpy().reshape(years.size, -1).astype(float)
        for name in ("deaths", "exposure")
    )

    def peer() -> "pystmomo.FitStMoMo":
        return pystmomo.lc().fit(d.T, n.T, ages, years, wxt=np.ones(d.T.shape))

    theirs, ours = peer(), fit_lee_carter(experience(d, n, years, ages))
    # The peer stops a little short of the maximum.
    if not 0 <= theirs.deviance - ours.deviance + 1e-8 < 1e-6 * ours.deviance:
        raise RuntimeError(f"the deviances differ: {theirs.deviance} and {ours.deviance}")
    slow, quick = best_seconds(peer, lambda: lee_carter_poisson(d, n), repeats=30)
    yield Ratio("lee_carter_speedup", slow, quick, note=f"deviance {ours.deviance:.2f} in both")

    def bootstrap() -> None:
        if not bootstrap_lee_carter(d, n, np.random.default_rng(1), REPLICATES).converged.all():
            raise RuntimeError("a replicate did not converge")

    slow, quick = best_seconds(
        lambda: pystmomo.semiparametric_bootstrap(theirs, REPLICATES, seed=1), bootstrap, repeats=2
    )
    yield Ratio("bootstrap_speedup", slow, quick)


def life_tables() -> Iterator[Ratio]:
    ages, random = abridged_ages(), np.random.default_rng(1)
    exposure = random.uniform(500, 5000, (TABLES, ages.size))
    deaths = random.poisson(exposure * (0.0003 + 5e-5 * np.exp(0.095 * ages))).astype(float)
    slow, quick = best_seconds(
        lambda: [
            chiang_table(d, n, ages).interval() for d, n in zip(deaths, exposure, strict=True)
        ],
        lambda: chiang_table(deaths, exposure, ages).interval(),
        repeats=2,
    )
    yield Ratio("life_table_speedup", slow, quick)


def joinpoints() -> Iterator[Ratio]:
    """Up to four joinpoints in 24 years. The loop has its designs ready made, and only searches."""
    years, random = np.arange(24), np.random.default_rng(1)
    deaths = random.poisson(500 * 0.97 ** np.abs(years - 10), (SERIES, years.size))
    grid = [
        knots
        for count in range(5)
        for knots in combinations(range(2, 22), count)
        if (np.diff(knots) >= 3).all()
    ]
    designs = [
        np.column_stack([years**0, years, *(np.maximum(years - knot, 0) for knot in knots)])
        for knots in grid
    ]
    squares: list[list[float]] = []

    def loop() -> None:
        for series in deaths:
            root = np.sqrt(series)
            y = root * np.log(series)
            squares.append([np.linalg.lstsq(root[:, None] * each, y)[1][0] for each in designs])

    (slow,) = best_seconds(loop, repeats=1)
    (quick,) = best_seconds(lambda: joinpoint(years, deaths, np.sqrt(deaths)), repeats=3)
    sizes = np.array(list(map(len, grid)))
    best = [grid[at] for at in np.where(sizes == 4, squares, np.inf).argmin(axis=1)]
    if not np.array_equal(best, joinpoint(years, deaths, np.sqrt(deaths), 4).joinpoints):
        raise RuntimeError("the two searches found different joinpoints")
    yield Ratio("joinpoint_speedup", slow, quick, note=f"{len(grid):,} sets of joinpoints")
