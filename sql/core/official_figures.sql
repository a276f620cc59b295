-- Figures that the agencies have published. They are compared with ours, and counties' life
-- expectancies enter the regressions.
-- grain: year, area_code, sex, measure, age, cause, method, publisher, site, age_group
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
    chosen_source varchar not null,
    site varchar,  -- The cancer site, for the measures that start with site_
    age_group varchar,  -- Such as 15-24 or 65+, for the measures with age_group_ in their names
    edition smallint  -- The last year of the ministry's table that printed it; NULL for other files
);

insert into core.official_figures by name
select
    year,
    area_code,
    sex,
    measure,
    age,
    cause,
    method,
    publisher,
    value,
    source as chosen_source,
    nullif(site, '') as site,
    nullif(age_group, '') as age_group,
    nullif(edition, 0) as edition
from chosen_official_figures
order by all;
