-- How far each year's and age's deaths are from the fit behind the nation's default forecast, for men and women.
-- grain: base_year, area_code, sex, year, age
-- figure: residual
create table mart.forecast_residual (
    base_year smallint not null,  -- The last year of data that the forecast uses
    area_code varchar not null,
    sex varchar not null,
    year smallint not null,  -- The year fitted
    age smallint not null,
    age_width smallint,
    model varchar not null,  -- The model's name
    deaths double not null,  -- Persons
    fitted_deaths double not null,  -- Persons, by the fit
    residual double not null  -- Deviance residual, scaled to a mean square of about one. Positive if more died than fitted
);
