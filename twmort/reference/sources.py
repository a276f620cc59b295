"""The agencies' sources. A source is a layout, and within a workbook a kind of sheet."""

from twmort.reference import economy_sources, excess_sources

# For each: the months between its periods, and the days after a period's end by which its file
# should have come. None for a source that has ended, or that others make unnecessary.
AGENCY_SOURCES: dict[str, tuple[int, int | None]] = {
    "mohw_causes": (12, 240),
    "moi_national_population_single": (12, 90),
    "moi_national_population_grouped": (12, 90),
    "moi_national_deaths_single": (12, 240),
    "moi_national_deaths_grouped": (12, 240),
    "moi_county_population": (12, 90),
    "moi_county_population_single": (6, 50),
    "moi_county_deaths": (12, 240),
    "moi_county_deaths_single": (12, 240),
    "moi_villages": (12, 90),
    "moi_births": (12, 240),
    "moi_births_taiwan_area": (12, None),
    "moi_monthly_events": (1, 50),
    "moi_age_structure": (1, 50),
    **economy_sources.SOURCES,
    **excess_sources.SOURCES,
}
