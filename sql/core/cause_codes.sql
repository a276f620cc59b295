-- The health ministry's lists of causes. Each is in force until the next one starts.
-- grain: first_year, code
create table core.cause_codes (
    first_year smallint not null,  -- First year of deaths coded by the list
    code smallint not null,  -- The code in the ministry's files
    cause varchar not null
);
