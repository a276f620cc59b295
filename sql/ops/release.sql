-- The release that this database is.
-- grain: release_id
create table ops.release (
    release_id integer not null,  -- Releases are numbered from 1
    parent_id integer,  -- The release that was current before it
    run_id varchar not null,
    published_at timestamp not null,  -- UTC
    format_version integer not null,  -- The home's format
    code_version varchar not null,  -- The package's version
    code_fingerprint varchar not null,  -- Checksum of the code, SQL, suites and numerical libraries' versions
    settings json not null,  -- The settings that can change a figure
    synthetic boolean not null  -- True if the figures come from synthetic files
);
