"""The datasets. Every `Dataset` in a module here is one; adding it touches no other module."""

import importlib
import pkgutil

from twmort.datasets.dataset import Dataset


def _discover() -> dict[str, Dataset]:
    """Counts by area first, then by module, and within one as they are declared."""
    found: dict[str, Dataset] = {}
    for module in pkgutil.iter_modules(__path__, f"{__name__}."):
        for each in vars(importlib.import_module(module.name)).values():
            if isinstance(each, Dataset) and found.setdefault(each.name, each) is not each:
                raise ValueError(f"{module.name} declares the dataset {each.name} a second time")
    return dict(sorted(found.items(), key=lambda pair: not pair[1].by_area))


DATASETS = _discover()
# Every source but the tidy ones.
SOURCES = list(dict.fromkeys(source for each in DATASETS.values() for source in each.sources))
# Those that come period by period: the months between periods, and the days until a file is due.
AGENCY_SOURCES: dict[str, tuple[int, int | None]] = {
    name: (source.every or dataset.every, source.days_due)
    for dataset in DATASETS.values()
    if dataset.every
    for name, source in dataset.sources.items()
}


def datasets_behind(table: str) -> list[str]:
    """The datasets that a core table is made from."""
    return [name for name, dataset in DATASETS.items() if table in dataset.core_tables]
