-- The consumer price index.
-- grain: year
-- figure: price_index
create table core.prices (
    year smallint not null,
    price_index double not null,  -- The year's average, on the base that was delivered
    chosen_source varchar not null
);

create temporary table chosen_prices as
from delivered_prices
inner join delivered_files using (file_id)
qualify rank() over (partition by year order by delivery desc, source like 'tidy%', file_id, source) = 1;

insert into core.prices by name
select year, price_index, source as chosen_source
from chosen_prices
order by all;

insert into ops.lineage by name
select distinct 'prices' as dataset, year, 'TW' as area_code, source, sha256
from chosen_prices;
