-- Life expectancy at birth in the last five usable years, as each model forecasts it from the year
-- before them, beside what was observed. The limits include the observed figure's sampling error.
-- grain: base_year, year, area_code, sex, model
-- figure: life_expectancy
create table mart.forecast_backtest (
    base_year smallint not null,  -- That of the published forecast which this tests
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    model varchar not null,  -- The model's name, such as age_trends, li_lee or lee_carter
    is_default boolean not null,  -- True for one model of each series
    trial_base_year smallint not null,  -- The last year of data that the trial uses
    life_expectancy double not null,  -- The trial's forecast, in years
    lower double not null,  -- Lower 95% limit, in years
    upper double not null,  -- Upper 95% limit, in years
    observed double not null  -- From that year's deaths alone, by the chiang method
);
