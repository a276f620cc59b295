-- The lines of mart.country_study, fitted on all the data. Within a segment, life expectancy at
-- birth is intercept + slope * SDR.
-- grain: period, sex, knots, segment
create table mart.country_segment_study (
    period varchar not null,  -- published (1991 to 2020, as in the paper) or all_years
    sex varchar not null,
    knots smallint not null,  -- Number of knots; 0 is the straight line
    segment smallint not null,  -- From 1, in rising order of SDR
    lowest_sdr double not null,  -- Where the segment starts, per 100,000
    highest_sdr double not null,  -- Where it ends
    intercept double not null,  -- Years
    slope double not null  -- Years per unit of SDR
);
