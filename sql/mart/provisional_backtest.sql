-- Each trial of the provisional study: a past year's figures without its deaths by age, and with them.
-- grain: horizon, year, area_code, sex
create table mart.provisional_backtest (
    horizon smallint not null,  -- Years since the last deaths by age that the trial was given
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    life_expectancy double not null,  -- Provisional, at birth, in years
    lower double not null,  -- Its lower 95% limit
    upper double not null,  -- Its upper 95% limit
    final_life_expectancy double not null,  -- From the deaths by age of that year alone
    scaled double,  -- Life expectancy at the base year's rates, multiplied to give the total; for the nation
    forecast_error double,  -- The default forecast less the observed, in years; for the nation
    sdr double not null,  -- Provisional, per 100,000 on the mohw standard
    sdr_lower double not null,  -- Its lower 95% limit
    sdr_upper double not null,  -- Its upper 95% limit
    final_sdr double not null  -- From the deaths by age
);
