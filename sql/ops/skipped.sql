-- What a product left out, and why.
-- grain: product, year, area_code, reason
create table ops.skipped (
    product varchar not null,
    year smallint,  -- Calendar year (CE); NULL if the whole product was skipped
    area_code varchar,  -- The area; NULL if the whole year was skipped
    reason varchar not null  -- What is missing
);
