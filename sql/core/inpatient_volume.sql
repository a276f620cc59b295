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
from delivered_inpatient_volume
qualify row_number() over (partition by year, month, area_code order by file_id desc, source) = 1
order by all;

insert into ops.lineage by name
select distinct 'inpatient_volume' as dataset, year, month, area_code, source, sha256
from delivered_inpatient_volume
inner join (select distinct year, month, area_code, chosen_source as source from core.inpatient_volume) as chosen
    using (year, month, area_code, source)
inner join delivered_files using (file_id)
order by all;
