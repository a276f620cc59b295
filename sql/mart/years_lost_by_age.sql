-- mart.years_lost by age at death. An age group without deaths from the cause has no row.
-- grain: year, area_code, sex, cause, basis, age
-- figure: peyll
create table mart.years_lost_by_age (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    cause varchar not null,
    basis varchar not null,  -- observed, or standardised: the area's rates in its share of Taiwan's mid-2000 population of that sex
    age smallint not null,
    age_width smallint,
    deaths double not null,  -- Persons
    peyll double not null,  -- Period expected years of life lost
    wypll double not null,  -- Working years of potential life lost
    ypll70 double not null,  -- Years of potential life lost before 70
    reliability varchar,  -- few_deaths if the age group has fewer than 10, or else as in mart.years_lost
    coverage varchar not null,
    estimated_inputs varchar
);
