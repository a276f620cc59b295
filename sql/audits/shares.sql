-- Each county's or group's totals from all causes, beside the nation's.
with totals as (
    select 'deaths' as measure, source || standard as kind, year, area_code, deaths::double as total
    from mart.standardised_rate
    where cause = 'all' and sex = 'both'
    union all
    select basis || ' years lost', '', year, area_code, peyll
    from mart.years_lost
    where cause = 'all' and sex = 'both'
    union all
    select basis || ' earnings lost', method, year, area_code, loss_ntd
    from mart.economic_loss
    where cause = 'all' and sex = 'both'
)

select measure, year, part.area_code, part.total as part, nation.total as nation,
    part.total <= 1.05 * nation.total as fits_in_the_nation
from totals as part
inner join totals as nation using (measure, kind, year)
where nation.area_code = 'TW' and part.area_code != 'TW'
