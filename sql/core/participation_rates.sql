-- The labour force as a share of the population, by age.
-- grain: year, age
-- figure: participation_rate
create table core.participation_rates (
    year smallint not null,
    age smallint not null,
    age_width smallint,
    participation_rate double not null,  -- From 0 to 1
    chosen_source varchar not null
);

create temporary table chosen_participation_rates as
from delivered_participation_rates
inner join delivered_files using (file_id)
qualify rank() over (partition by year order by delivery desc, source like 'tidy%', file_id, source) = 1;

insert into core.participation_rates by name
select year, age, age_width, participation_rate, source as chosen_source
from chosen_participation_rates
order by all;

insert into ops.lineage by name
select distinct 'participation_rates' as dataset, year, 'TW' as area_code, source, sha256
from chosen_participation_rates;
