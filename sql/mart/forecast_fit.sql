-- How each forecast was made, how well its model fits, and how it did when the last five usable years
-- were held out.
-- grain: base_year, area_code, sex, cause, model
-- figure: backtest_mape
create table mart.forecast_fit (
    base_year smallint not null,  -- The last year of data that the forecast uses
    area_code varchar not null,
    sex varchar not null,
    cause varchar not null,
    model varchar not null,  -- The model's name, such as age_trends, li_lee or lee_carter
    is_default boolean not null,  -- True for one model of each series
    source varchar not null,  -- Whose deaths: moi, mohw_scaled (to MOI's totals) or mohw, joined by + if mixed
    first_year smallint not null,  -- First year fitted
    years_fitted smallint not null,  -- Number of years fitted
    excluded_years varchar,  -- Years since the first that are excluded or missing, comma-separated
    breaks varchar,  -- Breaks in the cause's series that the fit spans and allows for, comma-separated
    estimator varchar,  -- How the model was fitted, and after + its second stage. from_the_sexes means that it is made from men's and women's forecasts, and sums their deviance, AIC and BIC
    index_method varchar,  -- How its first index was forecast, such as arima(0,1,1)
    jump_off varchar not null,  -- The rates that the forecast starts from: smoothed, observed or fitted
    deviance double,  -- Poisson deviance of the fit
    ljung_box double,  -- Ljung-Box statistic of the first index's residuals
    ljung_box_lag smallint,  -- Its lag: a fifth of the years fitted, from 4 to 10
    ljung_box_p double,  -- Its p-value; a small one says that the residuals still hold a pattern
    backtest_mape double,  -- Mean absolute error of the held-out rates, in per cent, over cells with 10 deaths or more
    backtest_grade varchar,  -- highly_accurate (under 10%), good (20%), reasonable (50%) or inaccurate
    reliability varchar not null,  -- reliable, or the first reason for caution: spans_break, coarse_ages, few_deaths, short_series or poor_backtest
    coverage varchar not null,
    estimated_inputs varchar,
    aic double,  -- Akaike's criterion, from the Poisson likelihood. Compare it only between models of the same ages and counts
    bic double,  -- Schwarz's criterion, likewise
    shock_years varchar  -- The excluded years whose rise in deaths is behind the second limits, comma-separated
);
