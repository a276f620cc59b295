-- The members of the built-in groups and of those in twmort.toml.
-- grain: group_name, area_code
create table core.area_groups (
    group_name varchar not null,  -- The group's area_code in other tables
    area_code varchar not null  -- A county or township in the group
);
