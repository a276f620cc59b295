-- The health ministry's count of deaths against the register's, for each area that has both.
with chosen as (
    select dataset, source, year, area_code, file_id, delivery, total
    from staging.candidates
    where rank = 1 and total is not null
)

select
    if(moi.delivery > mohw.delivery, moi.file_id, mohw.file_id) as file_id,
    mohw.source,
    year,
    area_code,
    mohw.total::double as mohw_deaths,
    moi.total::double as moi_deaths,
    mohw_deaths / greatest(moi_deaths, 1) - 1 as gap,
    if(area_code = 'TW', abs(gap), 0) as national_gap,
    -- A few deaths either way are a large share of a small county's.
    if(area_code != 'TW' and abs(mohw_deaths - moi_deaths) > 20, abs(gap), 0) as local_gap
from chosen as mohw
inner join chosen as moi using (year, area_code)
where mohw.dataset = 'deaths_by_cause' and moi.dataset = 'deaths'
order by year, area_code;
