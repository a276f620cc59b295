-- The decennial table's probabilities of dying at each step of its graduation, at ages 1 to 99.
-- grain: year, area_code, sex, age
-- figure: blended
create table mart.graduation (
    year smallint not null,  -- Calendar year (CE); the last of the years pooled
    area_code varchar not null,
    sex varchar not null,
    age smallint not null,  -- Single age
    deaths double,  -- Deaths in the three years; NULL within the delivered open group
    population double,  -- Persons at the end of the middle year; NULL within the delivered open group
    crude double,  -- q' from the counts, to age 98
    whittaker double,  -- Whittaker's curve, to age 98
    gompertz double,  -- The Gompertz line, from age 50; NULL if it does not rise
    blended double not null,  -- The q of mart.life_table
    source varchar not null,  -- As in mart.life_table
    reliability varchar not null,  -- As in mart.life_table
    estimated_inputs varchar,
    steadied double  -- What is graduated: crude, except at a county's ages 1 to 19 and in groups with under 10 deaths, which borrow
);
