-- Life expectancy at birth against the SDR across the Human Mortality Database's countries: the
-- straight line, and continuous piecewise lines.
-- grain: period, sex, knots
create table mart.country_study (
    period varchar not null,  -- published (1991 to 2020, as in the paper) or all_years
    sex varchar not null,
    knots smallint not null,  -- Number of knots; 0 is the straight line
    is_chosen boolean not null,  -- The lowest AIC among the lines within one standard error of the lowest mape
    first_year smallint not null,  -- First year fitted
    last_year smallint not null,  -- Last year fitted
    countries smallint not null,  -- Countries fitted
    observations integer not null,  -- Country-years fitted
    mape double not null,  -- Mean absolute error in per cent, on the fifth left out of each random split
    mape_standard_error double not null,  -- Allowing for the overlap between splits
    new_country_mape double not null,  -- The same error with one whole country left out at a time
    aic double not null,  -- Akaike's criterion on all the data, counting each knot's position as a parameter
    r_squared double not null  -- Share of the variance explained, on all the data
);
