-- Infant and child mortality, the median age at death, and the chance of an early death from a
-- non-communicable disease, for the nation and counties.
-- grain: year, area_code, sex, indicator
-- figure: value
create table mart.indicator (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    indicator varchar not null,  -- infant_mortality, neonatal_mortality, under_five_mortality, median_age_at_death or premature_ncd_probability
    source varchar not null,  -- Whose deaths: mohw, or moi where that ministry alone has them
    value double not null,  -- Per 1,000 live births for the three mortalities; an exact age in years; a probability from 0 to 1
    lower double,  -- Lower 95% limit, in the same unit
    upper double,  -- Upper 95% limit; NULL for a median age whose limit is in the open age group
    deaths double not null,  -- The deaths that it rests on, in persons
    births double,  -- The live births that the three mortalities rest on
    reliability varchar not null,  -- reliable, few_deaths (below 10), coarse_ages or partial_causes
    coverage varchar not null,
    estimated_inputs varchar
);
