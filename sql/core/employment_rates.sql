-- The employed as a share of the labour force, by age.
-- grain: year, age
-- figure: employment_rate
create table core.employment_rates (
    year smallint not null,
    age smallint not null,
    age_width smallint,
    employment_rate double not null,  -- From 0 to 1: one less the unemployment rate
    chosen_source varchar not null
);

create temporary table chosen_employment_rates as
from delivered_employment_rates
inner join delivered_files using (file_id)
qualify rank() over (partition by year order by delivery desc, source like 'tidy%', file_id, source) = 1;

insert into core.employment_rates by name
select year, age, age_width, employment_rate, source as chosen_source
from chosen_employment_rates
order by all;

insert into ops.lineage by name
select distinct 'employment_rates' as dataset, year, 'TW' as area_code, source, sha256
from chosen_employment_rates;
