-- Breaks in the cause series: a cause's deaths in this year are not comparable with the year before.
-- grain: year, cause
create table core.cause_breaks (
    year smallint not null,  -- First year after the break
    cause varchar not null,
    reason varchar not null  -- What changed
);
