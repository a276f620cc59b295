-- The counts that core will take, before they are split by sex, age and cause.
select
    candidate_id as unit,
    dataset,
    -- A full list of causes and a row for all causes count the same deaths.
    regexp_replace(series, ':all$', ':') as series,
    source,
    file_id,
    delivery,
    year,
    month,
    area_code,
    built_from != 'own' as summed,
    nullif(nullif(listing, ''), 'all') as cause
from staging.candidates
where rank = 1 and not unplaced
order by dataset, series, year, month, area_code;
