-- Tests of each decennial curve against the deaths, in the delivered age groups that expect five or
-- more. A small p-value speaks against the curve; NULL means that too little is left to test.
-- grain: year, area_code, sex, curve
-- figure: chi_square
create table mart.graduation_test (
    year smallint not null,  -- Calendar year (CE); the last of the years pooled
    area_code varchar not null,
    sex varchar not null,
    curve varchar not null,  -- whittaker, gompertz or blended
    cells smallint not null,  -- Age groups tested
    chi_square double not null,  -- Sum of (observed - expected)^2 / expected
    degrees_of_freedom double not null,  -- Cells, less the curve's effective parameters; a group that the curve passes through adds none
    chi_square_p double,  -- Chance of so large a statistic
    positive_signs smallint not null,  -- Cells with more deaths than expected
    signs_p double,  -- Two-sided chance of so uneven a split
    runs smallint not null,  -- Runs of cells on one side of the curve
    runs_p double,  -- Chance of so few runs
    source varchar not null,  -- As in mart.life_table
    estimated_inputs varchar
);
