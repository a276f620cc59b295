-- The result of every check in the last ten runs, or through twmort query in every run. A failed
-- check has one row per file.
-- grain: run_id, check_id
create table ops.checks (
    run_id varchar not null,
    check_id integer not null,  -- Position within the run
    suite varchar not null,  -- A file in expectations/, or reading
    rule varchar not null,  -- The check's name
    severity varchar not null,  -- error or warning
    passed boolean not null,  -- False if any row broke the rule
    file varchar,  -- The file at fault
    sha256 varchar,
    rows_checked bigint not null,  -- Rows that the rule was applied to
    rows_failed bigint not null,  -- Rows that broke it
    message varchar  -- The first offending row in words, and what to do
);
