-- The simulation of Wang, Yue and Wang: how far graduated rates for 100,000 men fall from a known
-- truth, when their mortality departs in seven ways from that of a reference of two million.
-- grain: scenario, reference, method
-- figure: mape
create table mart.graduation_study (
    scenario varchar not null,  -- Ratio to the reference's rates: 0.8, 1.0, 1.2, rising, falling, v or inverted_v
    reference varchar not null,  -- large, own_history or none
    method varchar not null,  -- raw, lee_carter, partial_smr or whittaker_ratio
    mape double not null,  -- Mean absolute error of the rates over draws, years and ages, in per cent
    first_year smallint not null,  -- First year of the national rates that the truth is fitted to
    last_year smallint not null,  -- Last year of those rates
    draws integer not null  -- Number of simulated populations
);
