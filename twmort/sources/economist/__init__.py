"""The Economist's excess deaths."""
