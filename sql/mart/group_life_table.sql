-- Graduated life tables by single age for small populations, pooling the year and the two before
-- it. The radix is 100,000 at the youngest age at which the group has members.
-- grain: year, population_group, sex, method, reference, age
-- figure: life_expectancy
create table mart.group_life_table (
    year smallint not null,  -- Calendar year (CE); the last of the years pooled
    population_group varchar not null,  -- A group of areas, or a group of core.group_counts
    sex varchar not null,
    method varchar not null,  -- The graduation, such as partial_smr or whittaker_ratio, or the method of mart.life_table
    reference varchar not null,  -- nation, east, mountain_townships, indigenous, own_history or none
    age smallint not null,
    age_width smallint,
    is_default boolean not null,  -- True for one table of each group and sex: that of mart.life_expectancy for a group of areas, or else small_area against the nation
    source varchar not null,  -- Whose deaths: tipd, or as in mart.life_table
    first_year smallint not null,
    last_year smallint not null,
    death_probability double not null,  -- q: probability of dying in the age group
    survivors double not null,  -- l: persons alive at the start of the group
    deaths double not null,  -- d: deaths in the group, of the table's 100,000
    person_years double not null,  -- L: years lived in the group
    person_years_remaining double not null,  -- T: years lived from the start of the group on
    life_expectancy double not null,  -- e: years left to live at the start of the group
    lower double not null,  -- Lower 95% limit of e, allowing for sampling error and graduation bias
    upper double not null,  -- Upper 95% limit of e, in years
    reliability varchar not null,  -- reliable, or the first reason for caution, such as few_deaths
    coverage varchar not null,
    estimated_inputs varchar
);
