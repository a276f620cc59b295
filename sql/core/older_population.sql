-- Registered population at the end of each month, in all and at ages 65 and over.
-- grain: year, month, area_code
-- figure: population_65_plus
create table core.older_population (
    year smallint not null,
    month tinyint not null,
    area_code varchar not null,
    population double not null,  -- Persons of all ages
    population_65_plus double not null,  -- Persons aged 65 and over
    coverage varchar not null
);

insert into core.older_population by name
select
    year,
    month,
    area_code,
    max(value) filter (series = 'population') as population,
    max(value) filter (series = 'population_65_plus') as population_65_plus,
    max(coverage) as coverage
from staging.chosen
where dataset = 'older_population'
group by year, month, area_code
order by year, month, area_code;
