-- Each figure that precedence passed over, against the one that it chose.
with matches as (
    select
        other.candidate_id as other_id,
        chosen.candidate_id as chosen_id,
        if(chosen.delivery > other.delivery, chosen.file_id, other.file_id) as file_id,
        dataset,
        year,
        other.month,
        area_code,
        coalesce(nullif(other.listing, ''), 'all') as cause,
        other.source,
        other.source || if(other.built_from = 'own', '', ' (sum of ' || other.built_from || ')') as passed_over,
        chosen.source || if(chosen.built_from = 'own', '', ' (sum of ' || chosen.built_from || ')') as chosen,
        (other.built_from = 'townships') != (chosen.built_from = 'townships') as townships_and_county,
        other.partial = chosen.partial and other.basis is not distinct from chosen.basis as comparable
    from staging.candidates as other
    inner join staging.candidates as chosen using (dataset, year, area_code)
    where
        chosen.rank = 1
        and is_compared(dataset, chosen.source) and is_compared(dataset, other.source)
        and other.rank > 1
        and other.month is not distinct from chosen.month
        and (other.series = chosen.series or (chosen.listing = '' and dataset != 'deaths_by_icd'))
),

compared as (
    -- An extract by ICD code is listed by its chapter, and compared as that.
    select candidate_id, sex, age, coalesce(nullif(listing, ''), cause, 'all') as cause, value
    from staging.counts
    inner join staging.candidates using (candidate_id)
    where candidate_id in (select other_id from matches union select chosen_id from matches)
),

cause_totals as (
    select candidate_id, cause, sum(value)::double as total from compared group by all
),

pairs as (
    select matches.*, other.total, coalesce(chosen.total, 0) as chosen_total
    from matches
    inner join cause_totals as other on other_id = other.candidate_id and matches.cause = other.cause
    left join cause_totals as chosen on chosen_id = chosen.candidate_id and matches.cause = chosen.cause
),

-- Counts from each age upwards can be compared at any age where both grids have a bound.
from_age as (
    select
        candidate_id,
        sex,
        age,
        sum(value) over (partition by candidate_id, sex order by age desc) as value
    from compared
    where cause = 'all'
),

bands as (
    select
        pairs.other_id,
        other.value - chosen.value - lead(other.value - chosen.value, 1, 0) over (
            partition by pairs.other_id, other.sex order by other.age
        ) as gap
    from pairs
    inner join from_age as other on pairs.other_id = other.candidate_id
    inner join from_age as chosen
        on pairs.chosen_id = chosen.candidate_id and other.sex = chosen.sex and other.age = chosen.age
    where pairs.cause = 'all'
),

widest as (
    select other_id, max(abs(gap))::double as gap from bands group by other_id
)

select
    file_id,
    dataset,
    year,
    month,
    area_code,
    cause,
    source,
    passed_over,
    pairs.chosen,
    total,
    chosen_total,
    -- Sources that count different things are known to differ.
    if(comparable, greatest(coalesce(widest.gap, 0), abs(total - chosen_total)), 0) as largest_gap,
    if(townships_and_county and comparable, abs(total / greatest(chosen_total, 1) - 1), 0) as township_gap
from pairs
left join widest using (other_id)
order by dataset, year, month, area_code, cause, passed_over, total, chosen_total, file_id;
