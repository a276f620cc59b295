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

-- A lump is told by the days around it, which may be in a month that another source wins.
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
semi join chosen_epidemic_deaths using (year, month, area_code, source)
group by year, month, area_code, source
order by all;
