"""Releases over time: what changed, why, going back, and rebuilding from raw."""
