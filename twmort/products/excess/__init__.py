"""Excess deaths."""
