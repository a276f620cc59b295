-- A difference in the default table's life expectancy at birth, by age and cause (Arriaga). One
-- comparison's rows add up to the difference. Cells in which neither side has deaths are omitted.
-- grain: year, area_code, sex, comparison, age, cause
-- figure: contribution_years
create table mart.decomposition (
    year smallint not null,  -- Calendar year (CE); the last of the years pooled
    area_code varchar not null,
    sex varchar not null,
    comparison varchar not null,  -- previous_year, or nation: a county less the mean of the nation's tables for the same years
    age smallint not null,
    age_width smallint,
    cause varchar not null,  -- Cause of death; all only where one side has no causes
    contribution_years double not null,  -- Positive where this area and year has the lower mortality
    series_break boolean not null,  -- True if the cause's series breaks within the years compared
    reliability varchar not null,  -- The weaker of the two life tables'
    coverage varchar not null,
    estimated_inputs varchar,
    method varchar  -- annual or borrowed: the default table of this area and year
);
