-- Each week's deaths by occurrence against those that the count model expects, by sex and age.
-- grain: year, week, area_code, sex, age_group
-- figure: excess
create table mart.excess_weekly (
    year smallint not null,  -- The ISO week's year (CE)
    week tinyint not null,  -- ISO week, 1 to 53
    area_code varchar not null,
    sex varchar not null,
    age_group varchar not null,  -- all, or ages such as 65-74 and 85+
    week_start date not null,  -- Its Monday
    observed double not null,  -- Deaths
    expected double not null,  -- Deaths that the model expects
    excess double not null,  -- Observed less expected
    lower double,  -- Lower 95% limit of the excess
    upper double,  -- Upper 95% limit of the excess
    p_score double,  -- The excess in per cent of the expected deaths
    excess_per_100k double,  -- The excess per 100,000 people over the period, not per year; NULL without a population
    cumulative_excess double,  -- From the year's first week to this one; NULL after a missing week
    cumulative_lower double,  -- Its lower 95% limit
    cumulative_upper double,  -- Its upper 95% limit
    in_baseline boolean not null,  -- Whether the model was fitted to this week
    baseline_first date,  -- First day of the first month that the model was fitted to
    baseline_last date,  -- First day of the last such month
    reliability varchar,  -- reliable, few_deaths (below 10 expected) or wide_interval
    estimated_inputs varchar
);
