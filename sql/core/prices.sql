-- The consumer price index.
-- grain: year
-- figure: price_index
create table core.prices (
    year smallint not null,
    price_index double not null,  -- The year's average, on the base that was delivered
    chosen_source varchar not null
);

insert into core.prices by name
select year, price_index, source as chosen_source
from chosen_prices
order by all;
