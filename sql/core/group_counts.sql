-- Deaths and exposure of the indigenous population and its one-way breakdowns, from TIPD. A period
-- is filed under the year that holds its midpoint. Ages are ages at risk.
-- grain: year, population_group, sex, age
-- figure: deaths
create table core.group_counts (
    year smallint not null,
    population_group varchar not null,  -- indigenous, or a dimension and its value, as in people:amis
    dimension varchar not null,  -- all, people, marriage, education or region
    sex varchar not null,  -- male or female
    age smallint not null,
    age_width smallint,
    deaths double not null,  -- Persons
    exposure double not null,  -- Person-years
    period_years double not null,  -- True length of the periods filed under the year, in years
    estimated_inputs varchar
);

insert into core.group_counts by name
select
    year,
    population_group,
    if(contains(population_group, ':'), split_part(population_group, ':', 1), 'all') as dimension,
    sex,
    age,
    age_width,
    -- In a fixed order, so that a rebuild gives the same last digits.
    sum(deaths order by deaths) as deaths,
    sum(exposure order by exposure) as exposure,
    sum(period_years order by period_years) as period_years,
    concat_ws(
        ',',
        'deaths_inferred_from_leavers',
        if(bool_or(adjusted), 'leavers_adjusted', null),
        if(age = 0, 'newborns_not_observed', null),
        if(bool_or(spread), 'unknown_age_or_sex_spread', null)
    ) as estimated_inputs
from chosen_tipd
group by year, population_group, sex, age, age_width
order by year, population_group, sex, age;
