-- Employees' mean earnings over all ages.
-- grain: year
-- figure: annual_earnings
create table core.mean_earnings (
    year smallint not null,
    annual_earnings double not null,  -- NT dollars a year, at that year's prices
    chosen_source varchar not null
);

create temporary table chosen_mean_earnings as
from delivered_earnings
inner join delivered_files using (file_id)
where not by_age
qualify rank() over (partition by year order by delivery desc, source like 'tidy%', file_id, source) = 1;

insert into core.mean_earnings by name
select year, annual_earnings, source as chosen_source
from chosen_mean_earnings
order by all;

insert into ops.lineage by name
select distinct 'mean_earnings' as dataset, year, 'TW' as area_code, source, sha256
from chosen_mean_earnings;
