-- Each forecast of mart.loss_forecast beside what happened, once its year is known.
-- grain: year, area_code, sex, cause, measure, horizon
-- figure: value
create table mart.loss_backtest (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    cause varchar not null,
    measure varchar not null,  -- peyll_per_1000, wypll_per_1000 or loss_ntd
    horizon tinyint not null,  -- Years since the base year
    model varchar not null,  -- The model of the series
    value double not null,  -- The forecast, in years per 1,000 or NT dollars
    actual double not null,  -- What happened, in the same unit
    no_change double not null,  -- The base year's figure, as a forecast to beat
    error_percent double,  -- The forecast above what happened, in per cent; NULL if that is zero
    is_covered boolean not null,  -- Whether the 95% interval held what happened
    is_excluded boolean not null,  -- Whether the settings exclude this year, which no forecast tries to foresee
    reliability varchar,  -- The forecast's, as in mart.loss_forecast
    coverage varchar not null,
    estimated_inputs varchar
);
