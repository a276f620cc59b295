-- The pieces that the mart tables are made of: one for each product and year.
-- grain: product, year
create table ops.partitions (
    product varchar not null,
    year smallint not null,  -- Calendar year (CE); 0 for a study
    fingerprint varchar not null,  -- Checksum of the rows, settings and code that it was computed from
    release_id integer not null,  -- The release that first held it
    rows bigint not null,  -- Rows in all of the product's tables
    stale boolean not null  -- True if its inputs have changed and a limited run left it as it was
);
