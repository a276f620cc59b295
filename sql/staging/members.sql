-- The slices that make up each area's figure: its own, or a complete set of smaller areas from the
-- same source. A nation may lack Kinmen and Lienchiang, and is then marked as partial.
create table staging.members as
with own as (
    select slice_id, period_id, area_code, level, 'own' as built_from
    from staging.slices
),

county_sizes as (
    select parent_code, count(*) as townships
    from core.areas
    where level = 'township'
    group by parent_code
),

from_townships as (
    select slice_id, period_id, parent_code as area_code, 'townships' as built_from
    from staging.slices
    inner join county_sizes using (parent_code)
    qualify count(*) filter (level = 'township') over (partition by period_id, parent_code) = townships
),

counties as (
    select slice_id, period_id, area_code from own where level = 'county'
    union all
    select slice_id, period_id, area_code from from_townships anti join own using (period_id, area_code)
),

county_counts as (
    select
        period_id,
        count(distinct area_code) as counties,
        count(distinct area_code) filter (area_code not in ('09007', '09020')) as main_counties
    from counties
    group by period_id
),

everything as (
    select slice_id, period_id, area_code, built_from, false as short from own
    union all
    select slice_id, period_id, area_code, built_from, false as short from from_townships
    union all
    select slice_id, period_id, 'TW' as area_code, 'counties' as built_from, counties < 22 as short
    from counties
    inner join county_counts using (period_id)
    where main_counties = 20
)

select
    dense_rank() over (order by period_id, area_code, built_from) as candidate_id,
    slice_id,
    area_code,
    built_from,
    short
from everything;
