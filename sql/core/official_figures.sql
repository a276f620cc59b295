-- Figures that the agencies have published. They are compared with ours, and counties' life
-- expectancies enter the regressions.
-- grain: year, area_code, sex, measure, age, cause, method, publisher
-- figure: value
create table core.official_figures (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    measure varchar not null,  -- What the figure is, such as life_expectancy or sdr
    age smallint not null,  -- Exact age; 0 for a measure without one
    cause varchar not null,
    method varchar not null,  -- annual or decennial, for life table measures
    publisher varchar not null,  -- Who published it; empty if not given
    value double not null,  -- In the unit of our column for that measure
    chosen_source varchar not null
);

insert into core.official_figures by name
select year, area_code, sex, measure, age, cause, method, publisher, value, source as chosen_source
from chosen_official_figures
order by all;
