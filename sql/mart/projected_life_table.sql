-- The nation's forecast chance of dying by single age, closed at 110. It runs 110 years past the forecast's
-- horizon, so that each cohort of mart.cohort_life_expectancy can be followed to its end.
-- grain: base_year, year, area_code, sex, age
-- figure: death_probability
create table mart.projected_life_table (
    base_year smallint not null,  -- The last year of data that the forecast uses
    year smallint not null,
    area_code varchar not null,  -- Always TW
    sex varchar not null,
    age smallint not null,  -- Exact age, from 0 to 110
    death_probability double not null,  -- Of dying within a year; 1 at age 110
    lower double not null,  -- Lower 95% limit
    upper double not null,  -- Upper 95% limit
    reliability varchar not null,  -- reliable, or the first reason for caution: coarse_ages, few_deaths, short_series or far_ahead
    coverage varchar not null,
    estimated_inputs varchar
);
