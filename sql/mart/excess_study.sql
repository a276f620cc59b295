-- How well each model, fitted to the years before, foretold each year's monthly deaths.
-- grain: year, model
create table mart.excess_study (
    year smallint not null,
    model varchar not null,  -- As in mart.excess_deaths; count_without_weather is the default with its weather withheld
    is_default boolean not null,  -- Whether this is the model to use
    mape double not null,  -- Mean absolute error of the nation's months, in per cent of the observed deaths
    coverage double not null,  -- The share of those months inside the 95% limits, 0 to 1
    year_error double not null,  -- Expected less observed deaths over the year, in per cent of the observed
    year_is_covered boolean not null,  -- Whether the year's total is inside its limits
    counties smallint not null,  -- Counties that have the model
    county_mape double,  -- Their months' absolute errors, in per cent of their observed deaths
    county_coverage double,  -- The share of their months inside the limits
    baseline_first date,  -- First day of the first month that the model was fitted to
    baseline_last date,  -- First day of the last such month
    estimated_inputs varchar
);
