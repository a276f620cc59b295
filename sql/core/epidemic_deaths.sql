-- Deaths attributed to COVID-19. A month whose days were delivered only in part has no row.
-- grain: year, month, area_code
-- figure: covid_deaths
create table core.epidemic_deaths (
    year smallint not null,
    month tinyint not null,
    area_code varchar not null,
    covid_deaths double not null,  -- Persons
    is_lumped boolean not null,  -- Whether they were reported about weekly, so that some belong to the month before
    chosen_source varchar not null
);

insert into core.epidemic_deaths by name
with days as (
    select
        *,
        covid_deaths >= 20 and lag(covid_deaths) over by_day = 0 and lead(covid_deaths) over by_day = 0 as is_lump
    from delivered_epidemic_deaths
    where covid_deaths is not null
    window by_day as (partition by source, area_code order by year, month, day)
)

select
    year,
    month,
    area_code,
    sum(covid_deaths) as covid_deaths,
    count(*) filter (is_lump and day is not null) > 0 as is_lumped,
    source as chosen_source
from days
group by year, month, area_code, source, file_id
having count(day) in (0, day(last_day(make_date(year, month, 1))))
-- A user's own table beats the aggregator's.
qualify row_number() over (partition by year, month, area_code order by source = 'owid', file_id desc, source) = 1
order by all;

insert into ops.lineage by name
select distinct 'epidemic_deaths' as dataset, year, month, area_code, source, sha256
from delivered_epidemic_deaths
inner join (select distinct year, month, area_code, chosen_source as source from core.epidemic_deaths) as chosen
    using (year, month, area_code, source)
inner join delivered_files using (file_id)
order by all;
