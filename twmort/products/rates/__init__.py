"""Crude and standardised death rates."""
