"""Rates, comparisons and trends on demand, from one release. `twmort.connect` is the way in from Python."""
