-- Each month's deaths against those expected, for the nation, counties and groups of counties.
-- grain: year, month, area_code, model
-- figure: excess
create table mart.excess_deaths (
    year smallint not null,
    month tinyint not null,
    area_code varchar not null,
    model varchar not null,  -- count, five_year_mean, economist, or one of the health ministry's, which start with mohw
    is_default boolean not null,  -- Whether this is the model to use
    observed double not null,  -- Deaths
    expected double not null,  -- Deaths that the model expects
    excess double not null,  -- Observed less expected
    lower double,  -- Lower 95% limit of the excess; NULL for published coefficients with no baseline to try them on
    upper double,  -- Upper 95% limit of the excess
    p_score double,  -- The excess in per cent of the expected deaths
    excess_per_100k double,  -- The excess per 100,000 people over the period, not per year; NULL without a population
    covid_deaths double,  -- Direct deaths, those attributed to COVID-19; NULL unless delivered for the whole period
    indirect_deaths double,  -- The excess less the direct deaths
    in_baseline boolean not null,  -- Whether the model was fitted to this month
    baseline_first date,  -- First day of the first month that the model was fitted to; NULL for published coefficients
    baseline_last date,  -- First day of the last such month
    basis varchar not null,
    reliability varchar,  -- reliable, few_deaths (below 10 expected) or wide_interval
    coverage varchar not null,
    estimated_inputs varchar
);
