-- Deaths under one year by age in days. The cause files give the nation's, split at four weeks.
-- grain: year, area_code, sex, age
-- figure: deaths
create table core.infant_deaths (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,  -- male, female or unknown
    age smallint,  -- Lower bound of the age group, in days; NULL if unknown
    age_width smallint,  -- Width in days; NULL for the group that ends the first year
    deaths double not null,  -- Persons
    coverage varchar not null,
    chosen_source varchar not null
);

insert into core.infant_deaths by name
select year, area_code, sex, age, age_width, value as deaths, coverage, chosen_source
from staging.chosen
where dataset = 'infant_deaths'
order by year, area_code, sex, age;
