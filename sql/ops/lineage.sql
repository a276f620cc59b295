-- The files that precedence picked for each period and area of every dataset.
-- grain: dataset, year, month, area_code, source, sha256
create table ops.lineage (
    dataset varchar not null,  -- The tidy dataset
    year smallint,  -- Calendar year (CE); NULL for rows that are for no year, such as boundaries
    month tinyint,  -- Month, 1 to 12; NULL unless the dataset is by month
    area_code varchar not null,  -- TW, a county or a township; TW for a dataset that has no areas
    source varchar not null,  -- The source that precedence picked
    sha256 varchar not null
);

insert into ops.lineage by name
select distinct
    candidates.dataset,
    candidates.year,
    candidates.month,
    candidates.area_code,
    candidates.source,
    delivered_files.sha256
from staging.candidates as candidates
inner join staging.members as members using (candidate_id)
inner join staging.slices as slices using (slice_id)
inner join delivered_files on slices.file_id = delivered_files.file_id
where candidates.rank = 1

union

select dataset, year, month, area_code, source, sha256
from chosen_files
inner join delivered_files using (file_id)
where area_code in (select areas.area_code from core.areas as areas)

order by all;
