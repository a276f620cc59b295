-- People in work, by age.
-- grain: year, age
-- figure: employed
create table core.employed (
    year smallint not null,
    age smallint not null,
    age_width smallint,
    employed double not null,  -- Persons, the year's average
    chosen_source varchar not null
);

create temporary table chosen_employed as
from delivered_employed
inner join delivered_files using (file_id)
qualify rank() over (partition by year order by delivery desc, source like 'tidy%', file_id, source) = 1;

insert into core.employed by name
select year, age, age_width, employed, source as chosen_source
from chosen_employed
order by all;

insert into ops.lineage by name
select distinct 'employed' as dataset, year, 'TW' as area_code, source, sha256
from chosen_employed;
