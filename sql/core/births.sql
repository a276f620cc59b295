-- Live births in the year.
-- grain: year, area_code, sex, basis
-- figure: births
create table core.births (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    basis varchar not null,
    births double not null,  -- Persons
    coverage varchar not null,
    chosen_source varchar not null
);

insert into core.births by name
select year, area_code, sex, basis, value as births, coverage, chosen_source
from staging.chosen
where dataset = 'births'
order by year, area_code, sex, basis;
