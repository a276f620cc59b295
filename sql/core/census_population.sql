-- Census residents at the year's end. A decennial table centred on that year uses them in place of
-- the register's population.
-- grain: year, area_code, sex, age
-- figure: population
create table core.census_population (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,  -- male, female or unknown
    age smallint,  -- Lower bound of the age group, in years; NULL if unknown
    age_width smallint,
    population double not null,  -- Persons
    coverage varchar not null,
    chosen_source varchar not null
);

insert into core.census_population by name
select year, area_code, sex, age, age_width, value as population, coverage, chosen_source
from staging.chosen
where dataset = 'census_population'
order by year, area_code, sex, age;
