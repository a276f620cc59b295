"""What can be downloaded."""

from collections.abc import Collection
from dataclasses import dataclass

from twmort.errors import UsageError
from twmort.settings.fetch import Fetch


@dataclass(frozen=True)
class Source:
    """`name` is the readers' name for it, and `key` the agency's or a short one."""

    name: str
    key: str
    monthly: bool


CAUSES = Source("mohw_causes", "mohw", monthly=False)
CANCER = Source("mohw_cancer", "cancer", monthly=False)
VILLAGES = Source("moi_villages", "villages", monthly=True)
SOURCES = (
    CAUSES,
    CANCER,
    Source("moi_national_population", "y1s6", monthly=False),
    Source("moi_national_deaths", "y3s3", monthly=False),
    Source("moi_monthly_events", "m0s2", monthly=True),
    Source("moi_county_population_single", "m0s7", monthly=True),
    Source("moi_age_structure", "m0s9", monthly=True),
    VILLAGES,
)


def choose(names: Collection[str], monthly_only: bool, settings: Fetch) -> list[Source]:
    """The sources with these names or keys; all that have an address if there are none."""
    for name in names:
        if not any(name in (source.name, source.key) for source in SOURCES):
            keys = ", ".join(source.key for source in SOURCES)
            raise UsageError(f"{name!r} cannot be fetched; the sources are {keys}")
    has_cancer = bool(settings.cancer_catalogue_url.get_secret_value())
    if not has_cancer and {CANCER.name, CANCER.key} & set(names):
        raise UsageError("the cancer sites have no address; set fetch.cancer_catalogue_url")
    return [
        source
        for source in SOURCES
        if (not names or source.name in names or source.key in names)
        and (source.monthly or not monthly_only)
        and (has_cancer or source is not CANCER)
    ]
