-- What the regressions of life expectancy are fitted on: the counties other than Kinmen and
-- Lienchiang, with three years pooled as in their life tables.
-- grain: year, area_code, sex, age
create table mart.regression_input (
    year smallint not null,  -- Calendar year (CE); the last of the years pooled
    area_code varchar not null,
    sex varchar not null,
    age smallint not null,
    age_width smallint,
    deaths double not null,  -- Deaths in the years pooled
    exposure double not null,  -- Person-years in the years pooled
    life_expectancy double,  -- Years; at ages 0, 25 and 65 only
    life_expectancy_source varchar,  -- official where such a figure was delivered, else twmort
    source varchar not null,  -- Whose deaths: moi, mohw_scaled (to MOI's totals) or mohw, joined by + if mixed
    first_year smallint not null,
    last_year smallint not null,
    estimated_inputs varchar
);
