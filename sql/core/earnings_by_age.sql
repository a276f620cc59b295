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

insert into core.earnings_by_age by name
select year, age, age_width, annual_earnings, source as chosen_source
from chosen_earnings
where by_age
order by all;
