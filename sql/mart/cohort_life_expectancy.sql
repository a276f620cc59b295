-- The years left to those of each age at the start of each forecast year, as death rates go on changing, and
-- the value of a life annuity to them. Both follow the diagonals of mart.projected_life_table.
-- grain: base_year, year, area_code, sex, age
-- figure: life_expectancy
create table mart.cohort_life_expectancy (
    base_year smallint not null,  -- The last year of data that the forecast uses
    year smallint not null,
    area_code varchar not null,  -- Always TW
    sex varchar not null,
    age smallint not null,  -- Exact age, from 0 to 110
    life_expectancy double not null,  -- Years: the whole years to be lived, plus a half
    lower double not null,  -- Lower 95% limit, in years
    upper double not null,  -- Upper 95% limit, in years
    interest double not null,  -- The yearly rate, as a fraction
    annuity_due double not null,  -- Present value of 1 paid now and on each later birthday
    annuity_lower double not null,  -- Its lower 95% limit, for mortality alone
    annuity_upper double not null,  -- Its upper 95% limit
    reliability varchar not null,  -- As in mart.projected_life_table for that year
    coverage varchar not null,
    estimated_inputs varchar
);
