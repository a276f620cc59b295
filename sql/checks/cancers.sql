-- The sum of the cancer sites against the cause `cancer`, for each area that has both.
with totals as (
    select dataset, source, year, area_code, file_id, delivery, sum(value)::double as deaths
    from staging.candidates
    inner join staging.counts using (candidate_id)
    where rank = 1 and (dataset, cause) in (('cancer_deaths', 'all'), ('deaths_by_cause', 'cancer'))
    group by all
)

select
    if(causes.delivery > sites.delivery, causes.file_id, sites.file_id) as file_id,
    sites.source,
    year,
    area_code,
    sites.deaths as by_site,
    causes.deaths as by_cause,
    abs(by_site - by_cause) as difference,
    -- A few deaths recoded are a large share of a small area's.
    if(difference > 20, difference / greatest(by_cause, 1), 0) as gap
from totals as sites
inner join totals as causes using (year, area_code)
where sites.dataset = 'cancer_deaths' and causes.dataset = 'deaths_by_cause'
order by year, length(area_code), area_code;
