-- Others' estimates of excess deaths by country. A week is shared among its months by days, and a
-- month that is not wholly covered has no row.
-- grain: year, month, country
create table core.country_excess (
    year smallint not null,
    month tinyint not null,
    country varchar not null,  -- Its name in the file
    population double not null,  -- Persons
    observed double not null,  -- Deaths
    expected double not null,  -- Deaths
    chosen_source varchar not null
);

insert into core.country_excess by name
select
    year,
    month,
    country,
    arg_max(population, start_date) as population,
    sum(observed order by start_date) as observed,
    sum(expected order by start_date) as expected,
    source as chosen_source
from chosen_country_excess
group by year, month, country, source
order by all;
