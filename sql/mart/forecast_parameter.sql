-- The fitted parameters of each forecast. For li_lee they describe the ratio to the whole that the
-- series follows; for cbd and apc, the old ages.
-- grain: base_year, area_code, sex, cause, model, parameter, age, year
-- figure: value
create table mart.forecast_parameter (
    base_year smallint not null,  -- The last year of data that the forecast uses
    area_code varchar not null,
    sex varchar not null,
    cause varchar not null,
    model varchar not null,  -- The model's name, such as age_trends, li_lee or lee_carter
    parameter varchar not null,  -- a, b, k, k1, k2, cohort, an index's forecast (k.forecast) or a coefficient (k.drift)
    age smallint,  -- Lower bound of the age group, for a parameter by age
    year smallint,  -- Calendar year, or year of birth for cohort; NULL for the others
    value double not null  -- On the scale of the log rate; years for life_expectancy
);
