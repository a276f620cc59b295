"""Prices, employment and earnings."""
