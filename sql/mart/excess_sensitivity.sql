-- The nation's running total of excess deaths under each model and each length of baseline.
-- grain: year, first_month, last_month, area_code, model, baseline_first, baseline_last
-- figure: excess
create table mart.excess_sensitivity (
    year smallint not null,  -- The last month's year (CE)
    first_month date not null,  -- First day of the period's first month
    last_month date not null,  -- First day of the period's last month
    area_code varchar not null,
    model varchar not null,  -- count, five_year_mean, economist, or one of the health ministry's, which start with mohw
    baseline_first date,  -- First day of the first month that the model was fitted to; NULL for published coefficients
    baseline_last date,  -- First day of the last such month
    is_default boolean not null,  -- Whether this is the default model on the baseline of mart.excess_totals
    observed double not null,  -- Deaths
    expected double not null,  -- Deaths that the model expects
    excess double not null,  -- Observed less expected
    lower double,  -- Lower 95% limit of the excess; NULL for published coefficients with no baseline to try them on
    upper double,  -- Upper 95% limit of the excess
    p_score double,  -- The excess in per cent of the expected deaths
    excess_per_100k double,  -- The excess per 100,000 people over the period, not per year; NULL without a population
    basis varchar not null,
    reliability varchar,  -- reliable, few_deaths (below 10 expected) or wide_interval
    coverage varchar not null,
    estimated_inputs varchar
);
