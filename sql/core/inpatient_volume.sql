-- Hospitals' inpatient cases in each month, for the health ministry's epidemic model.
-- grain: year, month, area_code
-- figure: inpatient_cases
create table core.inpatient_volume (
    year smallint not null,
    month tinyint not null,
    area_code varchar not null,
    inpatient_cases double not null,  -- Cases in the whole month
    normal_cases double,  -- Those of a normal month; NULL to take them from the baseline
    chosen_source varchar not null
);

insert into core.inpatient_volume by name
select year, month, area_code, inpatient_cases, normal_cases, source as chosen_source
from chosen_inpatient_volume
order by all;
