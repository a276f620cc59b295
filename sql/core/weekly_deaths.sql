-- Deaths by week of occurrence. Rows for both sexes are here only where the sexes were not given apart.
-- grain: year, week, area_code, sex, age
-- figure: deaths
create table core.weekly_deaths (
    year smallint not null,  -- The ISO week's year (CE)
    week tinyint not null,  -- ISO week, 1 to 53
    area_code varchar not null,
    sex varchar not null,  -- male, female, unknown or both
    age smallint,  -- Lower bound of the age group, in years; NULL if unknown
    age_width smallint,
    deaths double not null,  -- Persons
    chosen_source varchar not null
);

insert into core.weekly_deaths by name
select year, week, area_code, sex, age, age_width, deaths, source as chosen_source
from chosen_weekly_deaths
order by all;
