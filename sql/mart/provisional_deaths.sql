-- The estimated deaths by age behind mart.provisional. Only their total was counted.
-- grain: year, area_code, sex, age
-- figure: deaths
create table mart.provisional_deaths (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    age smallint not null,
    age_width smallint,
    last_month date not null,  -- First day of the last of the twelve months
    deaths double not null,  -- Persons, estimated
    exposure double not null,  -- Person-years
    reliability varchar not null,  -- provisional, or few_deaths
    coverage varchar not null,
    estimated_inputs varchar  -- The stand-ins, comma-separated. provisional is always one
);
