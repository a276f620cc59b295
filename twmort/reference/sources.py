"""The agencies' sources. A source is a layout, and within a workbook a kind of sheet."""

AGENCY_SOURCES = (
    "mohw_causes",
    "moi_national_population_single",
    "moi_national_population_grouped",
    "moi_national_deaths_single",
    "moi_national_deaths_grouped",
    "moi_county_population",
    "moi_county_population_single",
    "moi_county_deaths",
    "moi_county_deaths_single",
    "moi_villages",
    "moi_births",
    "moi_births_taiwan_area",
    "moi_monthly_events",
    "moi_age_structure",
)
