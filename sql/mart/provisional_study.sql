-- How close provisional figures would have come in past years. Men, women and both sexes are a trial each.
-- Columns are for the nation before 2020 unless they say otherwise, and NULL without such a trial.
-- grain: horizon
-- figure: mean_absolute_error
create table mart.provisional_study (
    horizon smallint not null,  -- Years since the last deaths by age, 1 or 2
    trials smallint not null,  -- Number of figures scored
    mean_absolute_error double,  -- Of life expectancy at birth, in years
    forecast_error double,  -- The same for the default forecast, which has no monthly deaths
    scaled_error double,  -- The same for the base year's rates, multiplied to give the total
    coverage double,  -- Share of the 95% intervals that hold the final figure, from 0 to 1
    sdr_error double,  -- Mean absolute error of the standardised rate, in per cent
    sdr_coverage double,  -- Share of its intervals that hold the final rate
    pandemic_error double,  -- The mean absolute error in the years from 2020
    pandemic_forecast_error double,  -- The default forecast's in those years
    pandemic_coverage double,  -- The coverage in those years
    county_error double,  -- The counties' mean absolute error before 2020
    county_coverage double,  -- Their coverage
    county_pandemic_error double,  -- Their mean absolute error from 2020
    county_pandemic_coverage double  -- Their coverage from 2020
);
