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
where area_code = 'TW' and sex = 'both' and standard = 'mohw'

order by measure, year, detail;
