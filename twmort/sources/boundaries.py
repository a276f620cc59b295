"""The boundaries of counties and townships, for maps."""

from twmort.sources.dataset import Dataset
from twmort.sources.layout import Layout

DATASETS: tuple[Dataset, ...] = ()
LAYOUTS: list[Layout] = []
