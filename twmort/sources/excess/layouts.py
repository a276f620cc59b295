"""The layouts, in the order in which they are tried."""

from twmort.sources.excess import codis, economist, open_meteo, owid, stmf, tidy
from twmort.sources.layout import Layout

LAYOUTS: list[Layout] = [
    *codis.LAYOUTS,
    *open_meteo.LAYOUTS,
    *owid.LAYOUTS,
    *economist.LAYOUTS,
    *stmf.LAYOUTS,
    *tidy.LAYOUTS,
]
