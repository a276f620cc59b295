-- The nation, its counties and townships on today's boundaries, and the groups of areas.
-- grain: area_code
create table core.areas (
    area_code varchar not null,
    level varchar not null,  -- nation, county, township, group, or unplaced (a county's unknown township)
    name varchar not null,  -- Name in Chinese; a township's starts with its county's
    english_name varchar,  -- Name in English, for the nation and counties
    parent_code varchar,  -- The county of a township, or TW
    indigenous varchar  -- mountain or plains, for the indigenous townships
);
