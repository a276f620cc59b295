-- Each default life expectancy at birth beside the year before's, and the most that the counts explain.
-- A tenth more deaths at the ages where it matters most takes under three years off it. The
-- standardised rate is followed over all the years that enter or leave a table of three.
with figures as (
    select year, area_code, sex, life_expectancy, (upper - lower) / 2 as margin
    from mart.life_expectancy
    where is_default and age = 0
),

swings as (
    select year, area_code, sex,
        ln(max(sdr) over recent / min(sdr) over recent) as swing,
        count(*) over (by_source range between 1 preceding and current row) as years
    from mart.standardised_rate
    where cause = 'all' and standard = 'who2000' and sdr > 0
    window by_source as (partition by area_code, sex, source order by year),
        recent as (by_source range between 3 preceding and current row)
)

select year, area_code, sex, own.life_expectancy, before.life_expectancy as year_before,
    0.5 + 30 * max(swing) + own.margin + before.margin as explained,
    abs(own.life_expectancy - year_before) <= explained as follows_the_counts
from figures as own
inner join (select * replace (year + 1 as year) from figures) as before using (year, area_code, sex)
inner join swings using (year, area_code, sex)
where years = 2
group by year, area_code, sex, own.life_expectancy, own.margin, before.life_expectancy, before.margin
