-- How far townships were found to stray from what their county and traits suggest. A smaller deviation means that
-- the small-area estimator borrows more.
-- grain: year, sex, term
-- figure: standard_deviation
create table mart.small_area_prior (
    year smallint not null,
    sex varchar not null,
    term varchar not null,  -- level, tilt and spline over age; trend, turn and shock over time
    standard_deviation double not null  -- Of the term, on the log scale
);
