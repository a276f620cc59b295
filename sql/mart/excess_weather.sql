-- The weather behind the models: each station's monthly features, averaged by weight. A month with too
-- many missing days has no row.
-- grain: year, month, area_code
-- figure: mean_temperature
create table mart.excess_weather (
    year smallint not null,
    month tinyint not null,
    area_code varchar not null,
    mean_temperature double not null,  -- Degrees Celsius
    cold_days double not null,  -- Days with a minimum below 10 degrees
    hot_days double not null,  -- Days with a maximum of 36 degrees or more
    wide_range_days double not null,  -- Days with a range of at least excess.range_threshold
    stations varchar not null,  -- The stations that have the month, comma-separated
    estimated_inputs varchar
);
