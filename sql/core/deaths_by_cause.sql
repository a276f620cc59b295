-- The health ministry's deaths by cause. Every level of area has its own rows, empty cells are
-- omitted, and the total over causes is in core.deaths.
-- grain: year, area_code, sex, age, cause
-- figure: deaths
create table core.deaths_by_cause (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,  -- male, female or unknown
    age smallint,  -- Lower bound of the age group, in years; NULL if unknown
    age_width smallint,
    cause varchar not null,
    deaths double not null,  -- Persons
    basis varchar not null,
    coverage varchar not null,
    chosen_source varchar not null
);

insert into core.deaths_by_cause by name
select year, area_code, sex, age, age_width, cause, value as deaths, basis, coverage, chosen_source
from staging.chosen
where dataset = 'deaths_by_cause' and cause != 'all'
order by year, area_code, sex, age, cause;
