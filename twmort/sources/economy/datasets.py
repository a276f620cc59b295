"""The tidy datasets."""

from twmort.sources.dataset import Dataset

DATASETS: tuple[Dataset, ...] = ()
