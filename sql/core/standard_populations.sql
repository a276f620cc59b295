-- The weights of the standard populations.
-- grain: standard, age
create table core.standard_populations (
    standard varchar not null,  -- mohw or who2000
    age smallint not null,
    age_width smallint,
    weight integer not null  -- Persons in the standard
);
