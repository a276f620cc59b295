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
from delivered_weekly_deaths
qualify dense_rank() over (partition by year, week, area_code order by file_id desc, source) = 1
order by all;

insert into ops.lineage by name
select distinct 'weekly_deaths' as dataset, year, area_code, source, sha256
from delivered_weekly_deaths
inner join (select distinct year, week, area_code, chosen_source as source from core.weekly_deaths) as chosen
    using (year, week, area_code, source)
inner join delivered_files using (file_id)
order by all;
