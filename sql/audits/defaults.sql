-- Each default of mart.life_expectancy, beside the default that another table has for that cell.
with others as (
    select 'mart.life_table' as other_table, year, area_code, sex, age, method, life_expectancy
    from mart.life_table
    where is_default
    union all
    -- A TIPD group may share its name with a group of areas.
    select 'mart.group_life_table', year, population_group, sex, age, method, life_expectancy
    from mart.group_life_table
    where is_default and source != 'tipd'
)

select other_table, year, area_code, sex, age,
    own.life_expectancy, others.life_expectancy as other_figure,
    own.method = others.method and abs(own.life_expectancy - other_figure) < 1e-6 as is_the_same
from mart.life_expectancy as own
inner join others using (year, area_code, sex, age)
where own.is_default
