-- Employees' mean earnings by age.
-- grain: year, age
-- figure: annual_earnings
create table core.earnings_by_age (
    year smallint not null,
    age smallint not null,
    age_width smallint,
    annual_earnings double not null,  -- NT dollars a year, at that year's prices
    chosen_source varchar not null
);

create temporary table chosen_earnings_by_age as
from delivered_earnings
inner join delivered_files using (file_id)
where by_age
qualify rank() over (partition by year order by delivery desc, source like 'tidy%', file_id, source) = 1;

insert into core.earnings_by_age by name
select year, age, age_width, annual_earnings, source as chosen_source
from chosen_earnings_by_age
order by all;

insert into ops.lineage by name
select distinct 'earnings_by_age' as dataset, year, 'TW' as area_code, source, sha256
from chosen_earnings_by_age;
