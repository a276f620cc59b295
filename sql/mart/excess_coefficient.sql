-- The fitted models' coefficients. They are filed under the year in which the fit's period ends, or
-- with a rolling baseline under the year that it serves.
-- grain: year, area_code, model, term
-- figure: coefficient
create table mart.excess_coefficient (
    year smallint not null,
    area_code varchar not null,
    model varchar not null,  -- count, five_year_mean, economist, or one of the health ministry's, which start with mohw
    term varchar not null,  -- intercept, or a variable that the model kept
    coefficient double not null,  -- Deaths per day for one unit of the term; for the count model, log deaths
    standard_error double not null,  -- By least squares; for the count model, allowing for overdispersion and serial correlation
    t double,  -- The coefficient over its standard error
    p_value double,  -- Two-sided
    vif double,  -- Variance inflation factor; NULL for the intercept and the count model
    r_squared double,  -- The share of the variance of deaths per day that the whole model explains
    range_threshold double,  -- The daily range in degrees Celsius from which wide_range_days counts
    months smallint not null,  -- Months fitted
    baseline_first date,  -- First day of the first month that the model was fitted to; NULL for published coefficients
    baseline_last date,  -- First day of the last such month
    estimated_inputs varchar
);
