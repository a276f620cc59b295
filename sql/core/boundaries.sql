-- The outlines of counties and townships, from the boundary files delivered. They serve maps only.
-- grain: area_code
create table core.boundaries (
    area_code varchar not null,
    boundary varchar not null,  -- A MULTIPOLYGON in well-known text, in degrees of longitude and latitude
    chosen_source varchar not null  -- township_map or county_map; the first wins, as its lines meet the townships'
);

insert into core.boundaries by name
select area_code, boundary, source as chosen_source
from chosen_boundaries
where area_code in (select areas.area_code from core.areas as areas)
order by all;
