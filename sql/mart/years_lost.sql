-- Years of life and working years lost to each cause, for the nation, the counties and the groups.
-- Standardised totals are at the area's own size. To compare areas, use the rates.
-- grain: year, area_code, sex, cause, basis
-- figure: peyll
create table mart.years_lost (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    cause varchar not null,
    basis varchar not null,  -- observed, or standardised: the area's rates in its share of Taiwan's mid-2000 population of that sex
    deaths double not null,  -- Persons, by the health ministry's count
    deaths_under_70 double not null,  -- Persons
    peyll double not null,  -- Period expected years of life lost: life expectancy at the age of death
    peyll_lower double not null,  -- Lower 95% limit
    peyll_upper double not null,  -- Upper 95% limit
    peyll_per_1000 double,  -- Years per 1,000 people in that year; NULL without that population
    peyll_per_1000_lower double,  -- Lower 95% limit
    peyll_per_1000_upper double,  -- Upper 95% limit
    peyll_per_1000_standard double,  -- Years per 1,000 people in the standard; NULL if observed
    peyll_per_1000_standard_lower double,  -- Lower 95% limit
    peyll_per_1000_standard_upper double,  -- Upper 95% limit
    wypll double not null,  -- Working years of potential life lost, by default from 15 to 65
    wypll_lower double not null,  -- Lower 95% limit
    wypll_upper double not null,  -- Upper 95% limit
    wypll_per_1000 double,  -- Years per 1,000 people of working age in that year; NULL without that population
    wypll_per_1000_lower double,  -- Lower 95% limit
    wypll_per_1000_upper double,  -- Upper 95% limit
    wypll_per_1000_standard double,  -- Years per 1,000 people of working age in the standard; NULL if observed
    wypll_per_1000_standard_lower double,  -- Lower 95% limit
    wypll_per_1000_standard_upper double,  -- Upper 95% limit
    ypll70 double not null,  -- Years of potential life lost before 70
    ypll70_lower double not null,  -- Lower 95% limit
    ypll70_upper double not null,  -- Upper 95% limit
    ypll70_per_1000 double,  -- Years per 1,000 people under 70 in that year; NULL without that population
    ypll70_per_1000_lower double,  -- Lower 95% limit
    ypll70_per_1000_upper double,  -- Upper 95% limit
    ypll70_per_1000_standard double,  -- Years per 1,000 people under 70 in the standard; NULL if observed
    ypll70_per_1000_standard_lower double,  -- Lower 95% limit
    ypll70_per_1000_standard_upper double,  -- Upper 95% limit
    mean_ypll70 double,  -- Years lost before 70 for each death under 70; NULL if there is none
    rank_by_deaths smallint,  -- Place among the area's causes; NULL for all, other and causes without deaths, and where the causes delivered do not account for all deaths
    rank_by_peyll smallint,  -- Place by peyll
    rank_by_wypll smallint,  -- Place by wypll
    rank_by_ypll70 smallint,  -- Place by ypll70
    life_table_area varchar not null,  -- The area whose life table was used
    reliability varchar not null,  -- reliable, few_deaths (below 10), empty_age_group, wide_interval or coarse_ages
    coverage varchar not null,
    estimated_inputs varchar
);
