"""The forecasting models from the base years after those of the first study."""

from twmort.products.forecasts.forecast_study import study

PRODUCT = study("forecast_recent_study", recent=True)
