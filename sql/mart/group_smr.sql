-- How each small population's mortality compares with each reference's, in level and in its pattern
-- by age, over the years that mart.group_life_table pools.
-- grain: year, population_group, sex, reference
-- figure: smr
create table mart.group_smr (
    year smallint not null,  -- Calendar year (CE); the last of the years pooled
    population_group varchar not null,  -- A group of areas, or a group of core.group_counts
    sex varchar not null,
    reference varchar not null,  -- nation, east, mountain_townships, indigenous or own_history
    source varchar not null,  -- Whose deaths: tipd, or as in mart.life_table
    first_year smallint not null,
    last_year smallint not null,
    deaths double not null,  -- Persons, over the years pooled
    exposure double not null,  -- Person-years, over the years pooled
    smr double not null,  -- Deaths over those expected at the reference's rates
    heterogeneity double not null,  -- Lee's h squared: 0 if the rates are proportional to the reference's
    reliability varchar,  -- reliable, or few_deaths (below 10)
    coverage varchar not null,
    estimated_inputs varchar
);
