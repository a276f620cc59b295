-- Each strong method's error in life expectancy at birth, on the townships that have 10,000 people of each sex.
-- Their deaths were thinned to a small population, and the rest are the yardstick.
-- grain: person_years, kind, method
-- figure: net_rmse
create table mart.small_area_kind_study (
    person_years integer not null,  -- Of one sex in each year, after thinning
    kind varchar not null,  -- all; indigenous; or else urban for a 區, 市 or 鎮, and rural for a 鄉
    method varchar not null,  -- small_area, topals_3_years, or smr_10_years: the county's rates times a shrunk SMR
    is_default boolean not null,  -- True for our estimator
    townships smallint not null,  -- Townships thinned
    net_rmse double,  -- Root mean squared error in years, less the left-out deaths' noise. NULL if that noise explains it all
    rmse double not null,  -- The same with that noise
    bias double not null,  -- Mean error, in years
    coverage double not null,  -- Share of 95% intervals that hold, allowing for that noise
    tables integer not null,  -- Life tables scored
    first_year smallint not null,  -- First year scored
    last_year smallint not null  -- Last year scored
);
