-- Tests on the residuals of each fit in mart.regression_study.
-- grain: sex, age, method, test
create table mart.regression_diagnostic_study (
    sex varchar not null,
    age smallint not null,  -- Exact age of the life expectancy; the death rate covers this age and above
    method varchar not null,  -- sdr_regression or smr_regression, with _covariates where shares are among the terms
    test varchar not null,  -- kolmogorov_smirnov, variance_I_J (between two quartiles of the index), runs or runs_by_year
    statistic double not null,  -- The largest distance, the ratio of variances, or the number of runs
    p_value double not null  -- A small one speaks against the regression's assumptions
);
