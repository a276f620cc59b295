-- Period figures from the Human Mortality Database. Cells that it marks as missing have no row.
-- grain: year, country, sex, measure, age
create table core.hmd (
    year smallint not null,
    country varchar not null,  -- The database's code, such as TWN; the file's own title for a population not known here
    sex varchar not null,
    measure varchar not null,  -- death_rate, deaths, exposure or life_expectancy
    age smallint not null,  -- Completed age, 110 being the open group; exact age for life_expectancy
    value double not null,  -- Deaths per person-year, deaths, person-years or years
    chosen_source varchar not null
);

-- A life table's rates are smoothed at old ages, so they only stand in for the observed ones.
insert into core.hmd by name
with observed as (
    select year, country, sex, measure, age, value, source as chosen_source
    from delivered_hmd
    where source = 'hmd' and value is not null
),

from_life_tables as (
    select year, country, sex, measure, age, value, source as chosen_source
    from delivered_hmd
    where source != 'hmd' and value is not null
)

select year, country, sex, measure, age, value, chosen_source
from observed
union all
select year, country, sex, measure, age, value, chosen_source
from from_life_tables
anti join observed using (year, country, sex, measure, age)
order by all;
