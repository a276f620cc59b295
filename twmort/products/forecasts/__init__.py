"""Forecasts of death rates and life expectancy."""
