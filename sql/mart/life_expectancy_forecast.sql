-- Forecast life expectancy at ages 0, 25, 65, 75 and 85, with 95% limits. It is that of the forecast
-- rates, so it continues the chiang method of mart.life_expectancy.
-- grain: base_year, year, area_code, sex, model, age
-- figure: life_expectancy
create table mart.life_expectancy_forecast (
    base_year smallint not null,  -- The last year of data that the forecast uses
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    model varchar not null,  -- The model's name, such as age_trends, li_lee or lee_carter
    age smallint not null,  -- Exact age, in years
    is_default boolean not null,  -- True for one model of each series
    life_expectancy double not null,  -- Years
    lower double not null,  -- Lower 95% limit, in years
    upper double not null,  -- Upper 95% limit, in years
    reliability varchar not null,  -- reliable, or the first reason for caution: spans_break, coarse_ages, few_deaths, short_series, poor_backtest or far_ahead
    coverage varchar not null,
    estimated_inputs varchar,
    shock_lower double,  -- Lower 95% limit if pandemics and disasters come as often as they have
    shock_upper double  -- Upper 95% limit with them
);
