-- Period life tables, with a radix of 100,000. All but the nation's annual ones pool the year and the
-- two before it. Filter on is_default for one table per area and sex.
-- grain: year, area_code, sex, method, age
-- figure: life_expectancy
create table mart.life_table (
    year smallint not null,  -- Calendar year (CE); the last of the years pooled
    area_code varchar not null,
    sex varchar not null,
    method varchar not null,  -- The interior ministry's annual (to 85+) or decennial (to 100+); borrowed where deaths are few; chiang, in groups, where ages have no bound at 85
    age smallint not null,
    age_width smallint,
    source varchar not null,  -- Whose deaths: moi, mohw_scaled (to MOI's totals) or mohw, joined by + if mixed
    first_year smallint not null,
    last_year smallint not null,
    death_probability double not null,  -- q: probability of dying in the age group
    survivors double not null,  -- l: persons alive at the start of the group
    deaths double not null,  -- d: deaths in the group, of the table's 100,000
    person_years double not null,  -- L: years lived in the group
    person_years_remaining double not null,  -- T: years lived from the start of the group on
    life_expectancy double not null,  -- e: years left to live at the start of the group
    reliability varchar not null,  -- As in mart.life_expectancy, at birth
    coverage varchar not null,
    estimated_inputs varchar,
    is_default boolean  -- True for the method that is the default in mart.life_expectancy
);
