-- Every run, including those that published nothing.
-- grain: run_id
create table ops.runs (
    run_id varchar not null,  -- Sorts in the order of the runs
    command varchar not null,  -- What was run
    status varchar not null,  -- published, unchanged, rolled_back, held, refused, failed, cancelled, crashed or running
    started_at timestamp not null,  -- UTC
    finished_at timestamp,  -- UTC
    seconds double,  -- Duration
    release_id integer,  -- The current release when the run ended
    files_new integer not null,  -- Files taken into the ledger
    partitions_computed integer not null,  -- Partitions that the run computed
    partitions_reused integer not null,  -- Partitions whose inputs had not changed
    message varchar  -- Why the run stopped
);
