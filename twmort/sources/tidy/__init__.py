"""The plain tables in which any dataset can be delivered. Each reader follows the declarations."""

from twmort.datasets.dataset import Dataset
from twmort.datasets.tidy import Tidy

SOURCE = "tidy"


def declared(dataset: Dataset) -> Tidy:
    """What it says of its plain table. One that cannot be delivered as such is still printed."""
    return dataset.tidy or Tidy()
