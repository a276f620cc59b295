-- The lowest chance of dying in each area's tables of a year. A rate counts for the width of its group.
with chances as (
    select 'mart.life_table' as source, year, area_code, method, death_probability as q
    from mart.life_table
    union all
    select 'mart.group_life_table', year, population_group, method, death_probability
    from mart.group_life_table
    union all
    select 'mart.cause_deleted_curve', year, area_code, method, list_min(death_probabilities)
    from mart.cause_deleted_curve
    union all
    select 'mart.infant_life_table', year, area_code, 'infant', death_probability
    from mart.infant_life_table
    union all
    select 'mart.small_area_rate', year, area_code, 'small_area', rate * age_width
    from mart.small_area_rate
    union all
    select 'mart.mortality_forecast', base_year, area_code, model, rate * age_width
    from mart.mortality_forecast
    where cause = 'all'
)

select
    source,
    year,
    area_code,
    method,
    min(q) as lowest,
    -- An unsmoothed table, or one by weeks, may show the counts as they are.
    lowest > 0 or method in ('chiang', 'infant') as can_die,
    not can_die or lowest >= 1e-5 as is_mortal
from chances
group by source, year, area_code, method
