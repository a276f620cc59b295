-- The first year of the decennial table, in eight intervals, with a radix of 100,000.
-- grain: year, area_code, sex, age_days
-- figure: death_probability
create table mart.infant_life_table (
    year smallint not null,  -- Calendar year (CE); the last of the years pooled
    area_code varchar not null,
    sex varchar not null,
    age_days smallint not null,  -- Start of the interval, in days
    width_days smallint not null,  -- Its length, in days
    infant_deaths double not null,  -- Deaths in the interval over the three years
    births double not null,  -- Births at risk in it
    death_probability double not null,  -- q: probability that one who reaches the interval dies in it
    survivors double not null,  -- l: persons alive at its start
    person_years double not null,  -- L: years lived in it
    source varchar not null,  -- As in mart.life_table
    estimated_inputs varchar
);
