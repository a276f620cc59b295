-- Each township's death rates by our small-area estimator, beside the year's own counts.
-- grain: year, area_code, sex, age
-- figure: rate
create table mart.small_area_rate (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    age smallint not null,
    age_width smallint,
    rate double not null,  -- Estimated deaths per person-year
    deaths double not null,  -- Deaths in the year, as the life tables count them
    exposure double not null,  -- Person-years
    source varchar not null,  -- As in mart.life_expectancy
    first_year smallint not null,  -- First year that the estimate draws on
    reliability varchar,  -- reliable, disaster_year, implausible or mostly_borrowed
    estimated_inputs varchar
);
