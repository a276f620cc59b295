-- Each official figure that has been delivered, beside ours.
-- grain: year, area_code, sex, measure, age, cause, method, publisher, site, age_group
-- figure: gap
create table mart.reconciliation (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    measure varchar not null,  -- What the figure is, such as life_expectancy or sdr
    age smallint not null,  -- Exact age; 0 for a measure without one
    cause varchar not null,
    method varchar not null,  -- annual or decennial, for life table measures
    publisher varchar not null,  -- Who published it; empty if not given
    official double not null,  -- The published figure
    ours double,  -- NULL if we lack the inputs, or do not compute that measure
    gap double,  -- Ours less the official figure
    relative_gap double,  -- The gap as a share of the official figure
    site varchar,  -- The cancer site, for the measures that start with site_
    age_group varchar,  -- Such as 15-24 or 65+, for the measures with age_group_ in their names
    agrees boolean,  -- Whether the gap is within the official figure's printed rounding; NULL without ours
    known_reason varchar  -- Why the two do not agree, such as coverage or selection_rules; NULL if they do, or none is known
);
