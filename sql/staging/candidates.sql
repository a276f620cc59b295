-- Every figure on offer for a period and area, ranked by precedence. Core takes rank 1.
create table staging.candidates as
with described as (
    select
        members.candidate_id,
        members.area_code,
        members.built_from,
        slices.level = 'unplaced' and built_from = 'own' as unplaced,
        slices.period_id,
        slices.dataset,
        slices.series,
        slices.source,
        slices.basis,
        slices.year,
        slices.month,
        slices.preference,
        max(slices.file_id) as file_id,
        max(slices.delivery) as delivery,
        bool_or(slices.partial or members.short) as partial,
        slices.listing,
        not starts_with(slices.source, 'tidy') as from_agency
    from staging.members as members
    inner join staging.slices as slices using (slice_id)
    group by all
),

sizes as (
    select
        candidate_id,
        count(distinct age) as age_groups,
        sum(value) filter (coalesce(cause, 'all') = 'all') as total
    from staging.counts
    group by candidate_id
),

sized as (
    select
        described.*,
        total,
        -- Where empty cells are omitted, the grid shows only in the largest area.
        if(omits_empty(dataset), max(age_groups) over (partition by period_id), age_groups) as fineness
    from described
    inner join sizes using (candidate_id)
)

select
    sized.*,
    if(partial, 'partial', 'complete') as coverage,
    row_number() over (
        partition by dataset, series, year, month, area_code
        -- `standing` is sources.prefer and the dataset's criteria, from warehouse/precedence.py.
        order by standing(dataset, preference, source, delivery, file_id, basis, partial, built_from, fineness), source
    )
    -- Single causes give way to a full list, whose causes must go on adding up.
    + coalesce(listing != '' and bool_or(listing = '') over (partition by dataset, year, area_code), false)::int as rank
from sized;

create view staging.chosen as
select
    dataset,
    series,
    year,
    month,
    area_code,
    sex,
    age,
    age_width,
    cause,
    value,
    basis,
    coverage,
    source as chosen_source
from staging.counts
inner join staging.candidates using (candidate_id)
where rank = 1 and not (unplaced and total = 0);
