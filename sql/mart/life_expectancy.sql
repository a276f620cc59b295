-- Life expectancy at ages 0, 25, 65, 75 and 85, with 95% limits. Filter on is_default for one
-- figure per cell.
-- grain: year, area_code, sex, age, method
-- figure: life_expectancy
create table mart.life_expectancy (
    year smallint not null,  -- Calendar year (CE); the last of the years pooled
    area_code varchar not null,
    sex varchar not null,
    age smallint not null,  -- Exact age, in years
    method varchar not null,  -- annual, borrowed, decennial or chiang (unsmoothed); for townships small_area, and those beside it or in its place
    is_default boolean not null,  -- True for one method in each cell
    source varchar not null,  -- Whose deaths: moi, mohw_scaled (to MOI's totals) or mohw, joined by + if mixed
    first_year smallint not null,
    last_year smallint not null,
    life_expectancy double not null,  -- Years
    lower double not null,  -- Lower 95% limit, in years
    upper double not null,  -- Upper 95% limit, in years
    reliability varchar not null,  -- reliable, or the first reason for caution, such as few_deaths
    coverage varchar not null,
    estimated_inputs varchar
);
