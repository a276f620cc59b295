-- The earnings that those who died of each cause would have had (the human capital method).
-- grain: year, area_code, sex, cause, basis, method
-- figure: loss_ntd
create table mart.economic_loss (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    cause varchar not null,
    basis varchar not null,  -- observed, or standardised: the area's rates in its share of Taiwan's mid-2000 population of that sex
    method varchar not null,  -- published (2.5 years for each age group) or lifetime (every working year, discounted)
    loss_ntd double not null,  -- NT dollars at the prices of price_year
    loss_ntd_lower double not null,  -- Lower 95% limit, from chance in the deaths alone
    loss_ntd_upper double not null,  -- Upper 95% limit, from chance in the deaths alone
    loss_ntd_per_person double,  -- NT dollars for each person of the area, or of its share of the standard; use this to compare areas
    loss_ntd_per_person_lower double,  -- Lower 95% limit
    loss_ntd_per_person_upper double,  -- Upper 95% limit
    price_year smallint not null,  -- The year whose prices the amounts are in
    discount_rate double not null,  -- Real, as a yearly share; 0 for published
    wage_growth double not null,  -- Real, as a yearly share; 0 for published
    first_working_age smallint not null,  -- Years
    retirement_age smallint not null,  -- The birthday at which work ends
    life_table_area varchar not null,  -- The area whose life table was used
    reliability varchar not null,  -- reliable, few_deaths (below 10 before retirement), empty_age_group, wide_interval or coarse_ages
    coverage varchar not null,
    estimated_inputs varchar
);
