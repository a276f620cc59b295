-- Crude and age-standardised death rates by cancer site. A site of one sex has no row for the other,
-- and its row for both repeats that sex's, as the health ministry prints it.
-- grain: year, area_code, sex, site, standard
-- figure: sdr
create table mart.cancer_rate (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    site varchar not null,
    source varchar not null,  -- Whose deaths: always mohw
    standard varchar not null,  -- mohw (as that ministry publishes) or who2000
    deaths bigint not null,  -- Persons
    exposure double not null,  -- Person-years
    crude_rate double not null,  -- Deaths per 100,000 person-years
    sdr double not null,  -- Directly standardised deaths per 100,000 person-years
    sdr_lower double not null,  -- Lower 95% limit (Dobson), per 100,000
    sdr_upper double not null,  -- Upper 95% limit (Dobson), per 100,000
    smr double,  -- Deaths over those expected at the nation's rates; NULL if it has none to compare
    smr_lower double,  -- Lower 95% limit of the ratio
    smr_upper double,  -- Upper 95% limit of the ratio
    rank smallint,  -- Place among the area's sites by crude rate; NULL for all, other and sites without deaths
    reliability varchar not null,  -- reliable, few_deaths (below 10), empty_age_group, wide_interval or coarse_ages
    coverage varchar not null,
    estimated_inputs varchar
);
