-- The deaths to expect in each area for which a file has none, at a crude rate of 4 per 1,000.
-- Taiwan's has never been that low.
select
    deaths.file_id,
    deaths.source,
    year,
    area_code,
    people.total::double as population,
    if(deaths.total = 0, 0.004 * people.total::double, 0) as unseen_deaths
from staging.candidates as deaths
inner join staging.candidates as people using (year, area_code)
where
    deaths.dataset in ('deaths', 'deaths_by_cause')
    and deaths.rank = 1
    and people.dataset = 'population'
    and people.month = 12
    and people.rank = 1
order by year, area_code, deaths.source, deaths.dataset, deaths.series;
