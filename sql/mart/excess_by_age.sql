-- Each year's deaths by sex and age against a line through the rates of the baseline, for the nation and
-- the counties. Its sum differs from mart.excess_totals, which has another count and another model.
-- grain: year, area_code, sex, age
-- figure: excess
create table mart.excess_by_age (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,
    age smallint not null,
    age_width smallint,
    observed double not null,  -- Deaths, as life tables count them
    expected double not null,  -- Deaths at the line's rate
    excess double not null,  -- Observed less expected
    lower double not null,  -- Lower 95% limit of the excess
    upper double not null,  -- Upper 95% limit of the excess
    p_score double,  -- The excess in per cent of the expected deaths; NULL if none are expected
    in_baseline boolean not null,  -- Whether the line was fitted to this year
    baseline_first date not null,  -- First day of the first year that the line was fitted to
    baseline_last date not null,  -- First day of December of the last such year
    source varchar not null,  -- Whose deaths: moi, mohw_scaled or mohw, joined by + if mixed
    reliability varchar not null,  -- reliable, few_deaths (below 10 expected) or wide_interval
    coverage varchar not null,
    estimated_inputs varchar
);
