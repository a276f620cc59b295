"""How often the intervals cover a known truth: `python -m tests.products.groups.coverage` prints a table."""

import numpy as np
import polars as pl

from tests.products.groups.populations import (
    NATIONAL,
    UNLIKE,
    counts,
    inputs,
    table,
    true_expectancy,
)
from twmort.products.groups.group_life_table import compute


def covered(hazard, people, populations):
    """Each interval at ages 0 and 65, for men and for women, and whether it holds the truth."""
    random = np.random.default_rng(people)
    groups = {f"people:{i}": counts(hazard, people, random=random) for i in range(populations)}
    rows = table(compute(inputs(groups, {"TW": counts(NATIONAL, 10_000_000)})))
    truth = pl.col("age").replace_strict({age: true_expectancy(hazard, age) for age in (0, 65)})
    return rows.filter(pl.col("age").is_in([0, 65]), pl.col("sex") != "both").with_columns(
        covered=truth.is_between("lower", "upper")
    )


if __name__ == "__main__":
    cases = [
        covered(hazard, people, 100).with_columns(case=pl.lit(f"{name} {people}"))
        for name, hazard in (("proportional", 1.5 * NATIONAL), ("unlike", UNLIKE))
        for people in (2_000, 20_000, 200_000)
    ]
    shares = pl.concat(cases).pivot(
        "case", index=["method", "reference"], values="covered", aggregate_function="mean"
    )
    print(shares.write_csv(float_precision=3))
