-- The rows that broke a check: the first 1,000 for each rule and file.
-- grain: run_id, check_id, position
create table ops.check_rows (
    run_id varchar not null,
    check_id integer not null,  -- The check; see ops.checks
    position integer not null,  -- Order within the check
    sheet varchar,  -- The workbook's sheet
    line integer,  -- Line of the file or row of the sheet, from 1
    year smallint,
    area_code varchar,
    row json not null,  -- The offending values
    message varchar  -- This row in words, and what to do
);
