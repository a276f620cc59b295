-- Employees' mean earnings over all ages.
-- grain: year
-- figure: annual_earnings
create table core.mean_earnings (
    year smallint not null,
    annual_earnings double not null,  -- NT dollars a year, at that year's prices
    chosen_source varchar not null
);

insert into core.mean_earnings by name
select year, annual_earnings, source as chosen_source
from chosen_earnings
where not by_age
order by all;
