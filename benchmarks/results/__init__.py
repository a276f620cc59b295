"""docs/results.md: every measured figure in the manual, from a studied home and the benchmarks."""
