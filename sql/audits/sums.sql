-- Totals beside the sums of their parts, where one calculation makes both.
with sums as (
    -- Each count is rounded by itself.
    select 'deaths of both sexes in mart.standardised_rate' as total, year, area_code,
        sum(deaths) filter (sex = 'both') as whole, sum(deaths) filter (sex != 'both') as parts, 1 as slack
    from mart.standardised_rate
    where cause = 'all'
    group by year, area_code, source, standard
    having count(*) = 3
    union all
    select 'years lost at all ages', year, area_code, any_value(lost.peyll), sum(ages.peyll), 0
    from mart.years_lost as lost
    inner join mart.years_lost_by_age as ages using (year, area_code, sex, cause, basis)
    where cause = 'all'
    group by year, area_code, sex, basis
    union all
    select 'expected deaths in the year', year, area_code, any_value(totals.expected), sum(months.expected), 0
    from mart.excess_totals as totals
    inner join mart.excess_deaths as months using (year, area_code, model)
    where is_year
    group by year, area_code, model
)

select total, year, area_code, whole::double as whole, parts::double as parts,
    abs(whole - parts) <= slack + 1e-6 * abs(whole) as adds_up
from sums
