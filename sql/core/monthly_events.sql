-- Births and deaths in the month, for the nation and the counties.
-- grain: year, month, area_code, basis
-- figure: deaths
create table core.monthly_events (
    year smallint not null,
    month tinyint not null,
    area_code varchar not null,
    basis varchar not null,
    births double,  -- Persons; NULL if not delivered
    deaths double,  -- Persons; NULL if not delivered
    coverage varchar not null
);

insert into core.monthly_events by name
select
    year,
    month,
    area_code,
    basis,
    max(value) filter (starts_with(series, 'births')) as births,
    max(value) filter (starts_with(series, 'deaths')) as deaths,
    max(coverage) as coverage
from staging.chosen
where dataset = 'monthly_events'
group by year, month, area_code, basis
order by year, month, area_code, basis;
