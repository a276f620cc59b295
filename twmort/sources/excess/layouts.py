"""The layouts, in the order in which they are tried."""

from twmort.sources.cwa import codis
from twmort.sources.economist import excess as economist
from twmort.sources.hmd import stmf
from twmort.sources.layout import Layout
from twmort.sources.open_meteo import daily as open_meteo
from twmort.sources.owid import covid as owid
from twmort.sources.tidy import series as tidy

LAYOUTS: list[Layout] = [
    *codis.LAYOUTS,
    *open_meteo.LAYOUTS,
    *owid.LAYOUTS,
    *economist.LAYOUTS,
    *stmf.LAYOUTS,
    *tidy.LAYOUTS,
]
