-- Life expectancy at birth if nobody died of a cause. Gains of several causes do not add up.
-- grain: year, area_code, sex, cause, method
-- figure: gain
create table mart.cause_deleted (
    year smallint not null,  -- Calendar year (CE); the last of the years pooled
    area_code varchar not null,
    sex varchar not null,
    cause varchar not null,
    method varchar not null,  -- annual, borrowed or decennial: the life table that it starts from
    first_year smallint not null,
    last_year smallint not null,
    life_expectancy double not null,  -- Years, without the cause
    gain double not null,  -- Years more than in mart.life_table; decennial smoothing can leave a rare cause's just below zero
    series_break boolean not null,  -- True if the cause's series breaks within the years pooled
    source varchar not null,  -- As in mart.life_table
    reliability varchar not null,  -- As in mart.life_table
    coverage varchar not null,
    estimated_inputs varchar,
    is_default boolean  -- As in mart.life_table
);
