-- The default forecast of life expectancy, from the latest whole year that has only provisional figures.
-- Its rows go when that year's deaths by age arrive.
-- grain: base_year, year, area_code, sex, model, age
-- figure: life_expectancy
create table mart.provisional_forecast (
    base_year smallint not null,  -- The last year that the forecast uses, whose deaths by age are provisional
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    model varchar not null,  -- The model's name, such as age_trends, li_lee or lee_carter
    age smallint not null,  -- Exact age, in years
    is_default boolean not null,  -- True for one model of each series
    life_expectancy double not null,  -- Years
    lower double not null,  -- Lower 95% limit, in years
    upper double not null,  -- Upper 95% limit, in years
    reliability varchar not null,  -- provisional, or a reason for caution as in mart.life_expectancy_forecast
    coverage varchar not null,
    estimated_inputs varchar,
    shock_lower double,  -- Lower 95% limit if pandemics and disasters come as often as they have
    shock_upper double  -- Upper 95% limit with them
);
