-- The national figures that summaries show and that a revision is judged by. `threshold` names the
-- setting that applies, and is NULL for a cause outside the ten leading ones.
select
    'life expectancy at birth' as measure,
    sex as detail,
    year,
    life_expectancy as value,
    'life_expectancy' as threshold
from mart.life_expectancy
where area_code = 'TW' and age = 0 and is_default

union all

select
    'standardised rate' as measure,
    if(cause = 'all', 'all causes, ' || upper(source), cause) as detail,
    year,
    sdr as value,
    case when cause = 'all' then 'rate' when rank <= 10 then 'cause_rate' end as threshold
from mart.standardised_rate
where area_code = 'TW' and sex = 'both' and standard = 'mohw' and sdr > 0

-- Counts too, because a limited run can take in a revision and leave the rates above as they were.
union all

select 'deaths' as measure, upper(source) as detail, year, sum(deaths) as value, 'rate' as threshold
from core.deaths
where area_code = 'TW'
group by year, source
having sum(deaths) > 0

union all

select 'population' as measure, 'mid-year' as detail, year, sum(exposure) as value, 'rate' as threshold
from core.exposure
where area_code = 'TW'
group by year
having sum(exposure) > 0

order by measure, year, detail;
