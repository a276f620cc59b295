-- Each life expectancy's limits.
with figures as (
    select 'mart.life_expectancy' as source, year, area_code, sex, age, method, is_default, life_expectancy, lower, upper
    from mart.life_expectancy
    union all
    select 'mart.group_life_table', year, population_group, sex, age, method, is_default, life_expectancy, lower, upper
    from mart.group_life_table
    union all
    -- Later years may well pass what is believable today.
    select 'mart.life_expectancy_forecast', year, area_code, sex, age, model, is_default and year = base_year + 1,
        life_expectancy, lower, upper
    from mart.life_expectancy_forecast
    union all
    select 'mart.provisional_forecast', year, area_code, sex, age, model, year = base_year + 1, life_expectancy, lower, upper
    from mart.provisional_forecast
    union all
    select 'mart.provisional', year, area_code, sex, 0, 'provisional', true, life_expectancy, lower, upper
    from mart.provisional
)

select
    *,
    -- An age at death of 120 is the most. A figure past it has nothing above it.
    upper <= greatest(120 - age, life_expectancy) + 1e-3 as has_possible_limits,
    lower < upper as has_width,
    not is_default or age > 0 or (life_expectancy <= 92 and lower >= 35 and upper <= 100) as is_believable
from figures
