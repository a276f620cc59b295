"""What can be downloaded."""

from collections.abc import Collection
from dataclasses import dataclass

from twmort.errors import UsageError


@dataclass(frozen=True)
class Source:
    """`name` is the readers' name for it, and `key` the agency's or a short one."""

    name: str
    key: str
    monthly: bool


CAUSES = Source("mohw_causes", "mohw", monthly=False)
VILLAGES = Source("moi_villages", "villages", monthly=True)
SOURCES = (
    CAUSES,
    Source("moi_national_population", "y1s6", monthly=False),
    Source("moi_national_deaths", "y3s3", monthly=False),
    Source("moi_monthly_events", "m0s2", monthly=True),
    Source("moi_county_population_single", "m0s7", monthly=True),
    Source("moi_age_structure", "m0s9", monthly=True),
    VILLAGES,
)


def choose(names: Collection[str], monthly_only: bool) -> list[Source]:
    """The sources with these names or keys; all if there are none."""
    for name in names:
        if not any(name in (source.name, source.key) for source in SOURCES):
            keys = ", ".join(source.key for source in SOURCES)
            raise UsageError(f"{name!r} cannot be fetched; the sources are {keys}")
    return [
        source
        for source in SOURCES
        if (not names or source.name in names or source.key in names)
        and (source.monthly or not monthly_only)
    ]
