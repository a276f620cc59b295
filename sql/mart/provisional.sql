-- Provisional life expectancy at birth and standardised rate, for each year that has monthly deaths
-- and no deaths by age. A row goes when those arrive. A county's is for twelve months, where its final
-- life table pools three years.
-- grain: year, area_code, sex
-- figure: life_expectancy
create table mart.provisional (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    first_month date not null,  -- First day of the first of the twelve months
    last_month date not null,  -- First day of the last of them, which is December unless the year is still running
    base_year smallint not null,  -- The last year whose deaths by age it uses
    deaths double not null,  -- Estimated deaths that occurred in the twelve months. The split by sex is a model's
    exposure double not null,  -- Person-years
    life_expectancy double not null,  -- At birth, in years, by the method of the final figure
    lower double not null,  -- Lower 95% limit for the figure that the deaths by age will give
    upper double not null,  -- Upper 95% limit
    sdr double not null,  -- Deaths per 100,000 on the mohw standard
    sdr_lower double not null,  -- Its lower 95% limit
    sdr_upper double not null,  -- Its upper 95% limit
    source varchar not null,  -- Whose deaths the base year has: moi, mohw_scaled or mohw
    reliability varchar not null,  -- provisional, or few_deaths (under 300)
    coverage varchar not null,
    estimated_inputs varchar  -- The stand-ins, comma-separated. provisional is always one
);
