-- Every country that covers all the months of a period, lowest excess per 100,000 first. Taiwan is
-- there as others estimate it, if they do, and by the default model. A row's rank is its place among
-- the other countries, so neither of Taiwan's rows moves the other.
create macro mart.excess_countries(first_month, last_month) as table
with period as (
    select left(first_month::varchar, 7) || '-01' as first_day, left(last_month::varchar, 7) || '-01' as last_day
),

months as (
    select year, month, country, chosen_source as estimate, observed, expected, population
    from core.country_excess
    union all
    select year, month, 'Taiwan', 'twmort', observed, expected, 1e5 * excess / nullif(excess_per_100k, 0)
    from mart.excess_deaths
    where area_code = 'TW' and is_default
),

totals as (
    select
        country,
        estimate = 'twmort' as is_ours,
        string_agg(distinct estimate, ',' order by estimate) as estimate,
        sum(observed - expected order by year, month) as excess,
        100 * excess / sum(expected order by year, month) as p_score,
        1e5 * excess / avg(population order by year, month) as excess_per_100k
    from months
    cross join period
    where make_date(year, month, 1) between first_day::date and last_day::date
    group by country, is_ours, first_day, last_day
    having count(*) = date_diff('month', first_day::date, last_day::date) + 1 and count(population) > 0
),

field as (
    select country, excess_per_100k, p_score
    from totals
    qualify row_number() over (partition by country order by is_ours) = 1
)

select
    1 + count(*) filter (field.excess_per_100k < totals.excess_per_100k) as rank,
    1 + count(*) filter (field.p_score < totals.p_score) as p_score_rank,
    1 + count(field.country) as countries,
    totals.country,
    totals.estimate,
    totals.excess,
    totals.excess_per_100k,
    totals.p_score
from totals
inner join field on totals.country != field.country
group by totals.country, totals.estimate, totals.excess, totals.excess_per_100k, totals.p_score
order by totals.excess_per_100k, totals.country;

create view mart.excess_rank as
select periods.first_month, periods.last_month, ranked.*
from (select distinct first_month, last_month from mart.excess_totals where area_code = 'TW') as periods,
    mart.excess_countries(periods.first_month, periods.last_month) as ranked
where ranked.country = 'Taiwan';

comment on view mart.excess_rank is
'Taiwan''s rank (1 is the lowest excess) for each period of mart.excess_totals. mart.excess_countries(first, last) lists all countries for any period.';
