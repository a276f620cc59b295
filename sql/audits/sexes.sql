-- Each default life expectancy for both sexes, beside men's and women's.
-- A group's table, or a lee_carter forecast, is estimated for each sex apart, so its whole interval has to miss.
with figures as (
    select 'mart.life_expectancy' as source, year as base_year, year, area_code, sex, age, method,
        life_expectancy, life_expectancy as lower, life_expectancy as upper
    from mart.life_expectancy
    where is_default
    union all
    select 'mart.group_life_table', year, year, population_group, sex, age, method, life_expectancy, lower, upper
    from mart.group_life_table
    where is_default
    union all
    select 'mart.life_expectancy_forecast', base_year, year, area_code, sex, age, model, life_expectancy,
        case when model = 'lee_carter' then lower else life_expectancy end,
        case when model = 'lee_carter' then upper else life_expectancy end
    from mart.life_expectancy_forecast
    where is_default
)

select
    source,
    base_year,
    year,
    area_code,
    age,
    max(life_expectancy) filter (sex = 'male') as male,
    max(life_expectancy) filter (sex = 'female') as female,
    max(life_expectancy) filter (sex = 'both') as both_sexes,
    greatest(
        max(lower) filter (sex = 'both') - greatest(male, female),
        least(male, female) - max(upper) filter (sex = 'both')
    ) as years_outside,
    -- These methods make the figure for both sexes from the other two.
    source != 'mart.group_life_table' and min(method) = max(method) and min(method) not in ('chiang', 'lee_carter') as is_built,
    not is_built or years_outside <= 0.5 as built_between,
    not built_between or years_outside <= 0.02 as lies_between
from figures
group by source, base_year, year, area_code, age
having count(*) = 3
