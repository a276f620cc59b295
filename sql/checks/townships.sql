-- The deaths to expect, at the national crude rate, in each township for which a file has none.
with totals as (
    select dataset, source, year, area_code, file_id, total::double as total
    from staging.candidates
    where rank = 1 and (dataset = 'deaths_by_cause' or (dataset = 'population' and month = 12))
),

joined as (
    select
        deaths.file_id,
        deaths.source,
        year,
        area_code,
        deaths.total as deaths,
        people.total as population
    from totals as deaths
    inner join totals as people using (year, area_code)
    where deaths.dataset = 'deaths_by_cause' and people.dataset = 'population'
)

select
    township.file_id,
    township.source,
    year,
    township.area_code,
    township.population,
    if(township.deaths = 0, township.population * nation.deaths / nation.population, 0) as unseen_deaths
from joined as township
inner join joined as nation using (year)
where nation.area_code = 'TW' and length(township.area_code) = 8
order by year, township.area_code;
