-- Each township method's error in life expectancy at birth, on large townships whose deaths were
-- thinned to a small population, against the deaths left out.
-- grain: person_years, method
-- figure: rmse
create table mart.small_area_study (
    person_years integer not null,  -- Of one sex in each year, after thinning
    method varchar not null,  -- As in mart.life_expectancy, or smr_10_years: the county's rates times a shrunk SMR
    is_default boolean not null,  -- True for our estimator
    rmse double not null,  -- Root mean squared error in years, the left-out deaths' own noise included
    bias double not null,  -- Mean error, in years
    coverage double not null,  -- Share of 95% intervals that hold, allowing for that noise
    tables integer not null,  -- Life tables scored
    failures integer not null,  -- Tables for which the method gave no figure
    townships smallint not null,  -- Large townships thinned
    first_year smallint not null,  -- First year scored
    last_year smallint not null  -- Last year scored
);
