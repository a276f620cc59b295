"""The layouts, in the order in which they are tried."""

from twmort.sources.dgbas import employed as dgbas_employed
from twmort.sources.dgbas import prices as dgbas_prices
from twmort.sources.dgbas import rates as dgbas_rates
from twmort.sources.tidy import economy as tidy

LAYOUTS = [*dgbas_prices.LAYOUTS, *dgbas_employed.LAYOUTS, *dgbas_rates.LAYOUTS, *tidy.LAYOUTS]
