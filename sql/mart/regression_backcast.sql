-- How well regressions fitted on earlier years predict the counties' life expectancy from their
-- observed SDR or SMR.
-- grain: year, sex, age, method, base_years, horizon
create table mart.regression_backcast (
    year smallint not null,  -- The year predicted (CE)
    sex varchar not null,
    age smallint not null,  -- Exact age of the life expectancy; the death rate covers this age and above
    method varchar not null,  -- sdr_regression or smr_regression, with _covariates where shares are among the terms
    base_years smallint not null,  -- Years fitted: 3, 5 or 7
    horizon smallint not null,  -- Years from the last one fitted to the one predicted: 1 to 10
    counties smallint not null,  -- Counties predicted
    mape double not null,  -- Mean absolute error, in per cent
    rmse double not null,  -- Root mean square error, in years
    bias double not null  -- Mean of predicted less observed, in years
);
