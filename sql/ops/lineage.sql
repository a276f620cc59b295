-- The files behind each period and area of the core tables.
-- grain: dataset, year, month, area_code, source, sha256
create table ops.lineage (
    dataset varchar not null,  -- The tidy dataset
    year smallint not null,
    month tinyint,  -- Month, 1 to 12; NULL for yearly counts
    area_code varchar not null,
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

select 'covariates', year, null, area_code, source, sha256
from delivered_covariates
inner join delivered_files using (file_id)

union

select 'official_figures', year, null, area_code, source, sha256
from delivered_official_figures
inner join delivered_files using (file_id)

union

select 'tipd', year, null, 'TW', 'tipd', sha256
from delivered_group_periods
inner join delivered_files using (file_id)

order by all;
