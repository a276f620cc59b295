-- Shares of each area's residents, which the regressions of life expectancy can take beside a death rate.
-- grain: year, area_code, covariate
-- figure: share
create table core.covariates (
    year smallint not null,
    area_code varchar not null,
    covariate varchar not null,  -- What is counted, such as masters_degree or indigenous
    share double not null,  -- From 0 to 1
    chosen_source varchar not null
);

insert into core.covariates by name
select year, area_code, covariate, share, source as chosen_source
from chosen_covariates
order by all;
