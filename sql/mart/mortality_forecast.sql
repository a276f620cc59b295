-- Forecast death rates, with 95% limits. They are for the underlying rate: a future year's observed
-- rate also has the Poisson noise of its deaths. Filter on base_year and is_default for one figure per cell.
-- grain: base_year, year, area_code, sex, cause, model, age
-- figure: rate
create table mart.mortality_forecast (
    base_year smallint not null,  -- The last year of data that the forecast uses
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    cause varchar not null,
    model varchar not null,  -- The model's name, such as age_trends, li_lee or lee_carter
    age smallint not null,
    age_width smallint,
    is_default boolean not null,  -- True for one model of each series
    rate double not null,  -- Deaths per person-year
    lower double not null,  -- Lower 95% limit, per person-year
    upper double not null,  -- Upper 95% limit, per person-year
    reliability varchar not null,  -- reliable, or the first reason for caution: wide_interval, spans_break, coarse_ages, few_deaths, short_series, poor_backtest or far_ahead
    coverage varchar not null,
    estimated_inputs varchar,
    shock_lower double,  -- Lower 95% limit if pandemics and disasters come as often as they have
    shock_upper double  -- Upper 95% limit with them
);
