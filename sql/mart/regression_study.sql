-- County life expectancy regressed on the SDR or the SMR over 2000 to 2020, the years of Yue, Wang
-- and Lu, or over those that there are.
-- grain: sex, age, method, term
create table mart.regression_study (
    sex varchar not null,
    age smallint not null,  -- Exact age of the life expectancy; the death rate covers this age and above
    method varchar not null,  -- sdr_regression or smr_regression, with _covariates where shares are among the terms
    term varchar not null,  -- intercept, sdr (per 100,000), smr, or a covariate (a share from 0 to 1)
    estimate double not null,  -- Years of life expectancy, per unit of the term
    standard_error double not null,  -- Of the estimate, as if the county-years were independent
    p_value double,  -- Of the two-sided t test that the coefficient is zero
    first_year smallint not null,  -- First year fitted
    last_year smallint not null,  -- Last year fitted
    fitted_on varchar not null,  -- Whose life expectancies: official or twmort, joined by + if mixed
    observations integer not null,  -- County-years fitted
    r_squared double not null,  -- Share of the variance that the whole fit explains
    adjusted_r_squared double not null,  -- The same, allowing for the number of terms
    residual_deviation double not null,  -- Standard deviation of the residuals, in years
    lowest_index double not null,  -- Lowest SDR or SMR fitted
    highest_index double not null  -- Highest SDR or SMR fitted
);
