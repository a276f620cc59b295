-- What determines each cause-deleted table. The view mart.cause_deleted_life_table spells them out.
-- grain: year, area_code, sex, cause, method
create table mart.cause_deleted_curve (
    year smallint not null,  -- Calendar year (CE); the last of the years pooled
    area_code varchar not null,
    sex varchar not null,
    cause varchar not null,
    method varchar not null,  -- annual, borrowed or decennial
    death_probabilities float[] not null,  -- q at each single age from 0, without the open group
    infant_years double not null,  -- a0: years lived by those who die under one
    open_expectancy double not null,  -- Life expectancy in the open group, in years
    is_default boolean  -- As in mart.life_table
);
