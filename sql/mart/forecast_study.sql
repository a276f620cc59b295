-- The forecasting models on the nation's past, from rolling base years (1995 to 2009 by default).
-- grain: sex, model, horizon
-- figure: mean_absolute_error
create table mart.forecast_study (
    sex varchar not null,
    model varchar not null,  -- age_trends, e0_trend, lee_carter, li_lee, cbd, apc, lee_carter_svd, lee_miller or naive
    horizon smallint not null,  -- Years ahead, 1 to 10
    is_default boolean not null,  -- True for one model of each series
    forecasts smallint not null,  -- Number of forecasts scored
    mean_absolute_error double not null,  -- Of life expectancy at birth, in years
    bias double not null,  -- Mean of forecast less observed life expectancy, in years
    coverage double not null,  -- Share of the 95% intervals that hold the observed life expectancy, from 0 to 1
    interval_width double not null,  -- Their mean width, in years
    rate_mape double not null,  -- Mean absolute error of the age groups' rates, in per cent
    rate_coverage double not null,  -- Share of the rates' 95% intervals that hold the observed rate, from 0 to 1
    error_at_65 double,  -- Mean absolute error of life expectancy at 65, in years
    coverage_at_65 double  -- Share of its intervals that hold the observed figure
);
