-- Each month's deaths against what the months before it lead one to expect, for the nation and the
-- counties. A later month changes no row.
-- grain: year, month, area_code
-- figure: expected
create table mart.mortality_watch (
    year smallint not null,
    month tinyint not null,
    area_code varchar not null,
    observed double not null,  -- Deaths
    expected double not null,  -- Deaths expected in a month without an epidemic
    lower double not null,  -- The fewest deaths that are usual, at the confidence given
    upper double not null,  -- The most deaths that are usual
    signal boolean not null,  -- Whether the deaths observed are over the upper limit
    confidence double not null,  -- 0.95 for the nation. It is higher for a county, as 22 are watched at once
    basis varchar not null,
    reliability varchar not null,  -- reliable, or few_deaths (below 10 expected)
    coverage varchar not null,
    estimated_inputs varchar
);
