-- A slice is what one source says about one period and area.
create table staging.slices as
select
    slice_id,
    file_id,
    delivery,
    dataset,
    series,
    source,
    basis,
    year,
    month,
    area_code,
    partial,
    listing,
    states_all,
    preference,
    areas.level,
    areas.parent_code,
    dense_rank() over (order by dataset, series, source, basis, year, month) as period_id
from delivered_slices
inner join core.areas as areas using (area_code);
