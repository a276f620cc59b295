-- The employed as a share of the labour force, by age.
-- grain: year, age
-- figure: employment_rate
create table core.employment_rates (
    year smallint not null,
    age smallint not null,
    age_width smallint,
    employment_rate double not null,  -- From 0 to 1: one less the unemployment rate
    chosen_source varchar not null
);

insert into core.employment_rates by name
select year, age, age_width, employment_rate, source as chosen_source
from chosen_employment_rates
order by all;
