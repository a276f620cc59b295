-- The ledger: every delivery and withdrawal up to this release, in order.
-- grain: delivery, sha256
create table ops.files (
    delivery integer not null,  -- Files that one run took in share a number
    sha256 varchar not null,
    name varchar not null,  -- Path within the inbox
    bytes bigint not null,  -- Size
    layout varchar not null,  -- What the file was recognised as
    delivered_at timestamp not null,  -- UTC
    synthetic boolean not null,  -- True for the demo's files
    status varchar not null,  -- in_use, withdrawn, or replaced if other files cover all that it holds
    withdrawal_reason varchar  -- Set in the row that records a withdrawal
);
