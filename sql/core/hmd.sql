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

insert into core.hmd by name
select year, country, sex, measure, age, value, source as chosen_source
from chosen_hmd
order by all;
