-- Each excess's upper limit, beside the deaths that there were.
with figures as (
    select 'mart.excess_deaths' as source, year, area_code, observed, upper from mart.excess_deaths
    union all
    select 'mart.excess_totals', year, area_code, observed, upper from mart.excess_totals
    union all
    select 'mart.excess_sensitivity', year, area_code, observed, upper from mart.excess_sensitivity
    union all
    select 'mart.excess_weekly', year, area_code, observed, upper from mart.excess_weekly
    union all
    select 'mart.excess_by_age', year, area_code, observed, upper from mart.excess_by_age
)

select *, upper <= observed + 1e-6 as within_the_deaths
from figures
where upper is not null
