-- The labour force as a share of the population, by age.
-- grain: year, age
-- figure: participation_rate
create table core.participation_rates (
    year smallint not null,
    age smallint not null,
    age_width smallint,
    participation_rate double not null,  -- From 0 to 1
    chosen_source varchar not null
);

insert into core.participation_rates by name
select year, age, age_width, participation_rate, source as chosen_source
from chosen_participation_rates
order by all;
