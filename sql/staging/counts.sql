-- Each candidate figure by sex, age and cause. Decimals add up the same in any order.
create temp table member_ages as
with slice_ages as (
    select distinct slice_id, age, age_width from delivered_counts
)

select candidate_id as cell, age, age_width
from staging.members
inner join slice_ages using (slice_id);

create table staging.counts as
with delivered as (
    select slice_id, sex, age, cause, value::decimal(18, 4) as value from delivered_counts
),

all_causes as (
    select slice_id, sex, age, 'all' as cause, sum(value)::decimal(18, 4) as value
    from delivered
    inner join staging.slices using (slice_id)
    where listing = '' and not states_all
    group by slice_id, sex, age
),

counts as (
    select slice_id, sex, age, cause, value from delivered
    union all
    select slice_id, sex, age, cause, value from all_causes
)

select
    members.candidate_id,
    counts.sex,
    bands.band_age::smallint as age,
    bands.band_width::smallint as age_width,
    counts.cause,
    sum(counts.value)::decimal(18, 4) as value
from counts
inner join staging.members as members using (slice_id)
left join common_ages('member_ages') as bands
    on members.candidate_id = bands.cell and counts.age = bands.age
group by members.candidate_id, counts.sex, bands.band_age, bands.band_width, counts.cause;

-- In the cause files, `part` ends with the age code, and the first code is the first four weeks.
create table staging.first_age_code as
select slice_id, sex, sum(value) as value
from delivered_counts
where age = 0 and part % 100 = 1
group by slice_id, sex;
