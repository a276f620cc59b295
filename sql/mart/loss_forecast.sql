-- Standardised losses one to three years after each base year, from the years up to it.
-- grain: base_year, year, area_code, sex, cause, measure
-- figure: value
create table mart.loss_forecast (
    base_year smallint not null,  -- The last year that the forecast knows
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    cause varchar not null,
    measure varchar not null,  -- peyll_per_1000, wypll_per_1000, or loss_ntd by the published method
    value double not null,  -- Years per 1,000, or NT dollars at the prices of price_year
    lower double not null,  -- Lower 95% prediction limit
    upper double not null,  -- Upper 95% prediction limit
    model varchar not null,  -- The model of the series
    price_year smallint,  -- The year whose prices an amount is in; NULL for a rate
    first_year smallint not null,  -- The first year fitted
    years_fitted smallint not null,  -- How many years were fitted
    excluded_years varchar,  -- The years left out by the settings, comma-separated; NULL if none
    reliability varchar not null,  -- reliable; wide_interval if upper is over three times value; or series_break if the cause's definition changed in the years fitted
    coverage varchar not null,
    estimated_inputs varchar
);
