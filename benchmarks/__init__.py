"""Speed as ratios within one run. `make bench` runs them, and `make results` puts them in docs/results.md."""
