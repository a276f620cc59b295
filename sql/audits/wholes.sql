-- The nation's or a county's default life expectancy at birth, beside the mean of all its parts',
-- weighted by their people. Methods and pooled years differ, which two years allow for.
with figures as (
    select year, area_code, sex, life_expectancy, (upper - lower) / 2 as margin
    from mart.life_expectancy
    where is_default and age = 0
),

people as (
    select year, area_code, sum(exposure) as people
    from core.exposure
    group by year, area_code
),

parts as (
    select
        year,
        parent_code as area_code,
        sex,
        sum(people) as people,
        sum(life_expectancy * people) / sum(people) as mean,
        sum(margin * people) / sum(people) as margin
    from figures
    inner join people using (year, area_code)
    inner join core.areas using (area_code)
    where level in ('county', 'township')
    group by year, parent_code, sex
)

select year, area_code, sex, life_expectancy, mean,
    abs(life_expectancy - mean) <= 2 + figures.margin + parts.margin as agrees_with_its_parts
from figures
inner join parts using (year, area_code, sex)
inner join people as whole using (year, area_code)
where parts.people between 0.98 * whole.people and 1.02 * whole.people
