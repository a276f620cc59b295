-- Registered population at the end of a month. The nation, counties and townships each have their
-- own rows, so filter on the area before adding up.
-- grain: year, month, area_code, sex, age
-- figure: population
create table core.population (
    year smallint not null,
    month tinyint not null,
    area_code varchar not null,
    sex varchar not null,  -- male, female or unknown
    age smallint,  -- Lower bound of the age group, in years; NULL if unknown
    age_width smallint,
    population double not null,  -- Persons
    coverage varchar not null,
    chosen_source varchar not null
);

insert into core.population by name
select year, month, area_code, sex, age, age_width, value as population, coverage, chosen_source
from staging.chosen
where dataset = 'population'
order by year, month, area_code, sex, age;
