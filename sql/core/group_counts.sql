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
