"""The layouts, in the order in which they are tried."""

from twmort.sources.economy import dgbas_employed, dgbas_prices, dgbas_rates, tidy

LAYOUTS = [*dgbas_prices.LAYOUTS, *dgbas_employed.LAYOUTS, *dgbas_rates.LAYOUTS, *tidy.LAYOUTS]
