-- The same trial on the Human Mortality Database's countries, from every third base year and over
-- all ten horizons. Its rates come without populations, so each life table's population of ten million stands in.
-- grain: country, sex, model
-- figure: mean_absolute_error
create table mart.forecast_country_study (
    country varchar not null,  -- The database's code
    sex varchar not null,
    model varchar not null,  -- age_trends, e0_trend, lee_carter, li_lee, cbd, apc, lee_carter_svd, lee_miller or naive
    is_default boolean not null,  -- True for one model of each series
    forecasts smallint not null,  -- Number of forecasts scored
    mean_absolute_error double not null,  -- Of life expectancy at birth, in years
    bias double not null,  -- Mean of forecast less observed life expectancy, in years
    coverage double not null,  -- Share of the 95% intervals that hold the observed life expectancy, from 0 to 1
    interval_width double not null,  -- Their mean width, in years
    rate_mape double not null,  -- Mean absolute error of the age groups' rates, in per cent
    rate_coverage double not null,  -- Share of the rates' 95% intervals that hold the observed rate, from 0 to 1
    is_held_out boolean,  -- True if the default was chosen without looking at this country
    error_at_65 double,  -- Mean absolute error of life expectancy at 65, in years
    coverage_at_65 double  -- Share of its intervals that hold the observed figure
);
