-- The nation's economic loss for both sexes, over the usual range of assumptions. The rates vary at the
-- settings' working ages, and the working ages at the settings' rates.
-- grain: year, area_code, sex, cause, basis, method, discount_rate, wage_growth, first_working_age, retirement_age
-- figure: loss_ntd
create table mart.economic_loss_sensitivity (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    cause varchar not null,
    basis varchar not null,  -- observed, or standardised: the area's rates in Taiwan's mid-2000 population of that sex
    method varchar not null,  -- published (2.5 years for each age group) or lifetime (every working year, discounted)
    discount_rate double not null,  -- Real, as a yearly share; 0 for published
    wage_growth double not null,  -- Real, as a yearly share; 0 for published
    first_working_age smallint not null,  -- Years
    retirement_age smallint not null,  -- The birthday at which work ends
    is_default boolean not null,  -- Whether these are the assumptions of mart.economic_loss
    loss_ntd double not null,  -- NT dollars at the prices of price_year
    price_year smallint not null,  -- The year whose prices the amounts are in
    reliability varchar,  -- As in mart.economic_loss
    coverage varchar not null,
    estimated_inputs varchar
);
