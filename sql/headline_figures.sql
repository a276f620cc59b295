-- The lines that close a run's summary.
with life_expectancy as (
    select year, string_agg(format('{} {:.2f}', sex, life_expectancy), ', ' order by sex desc) as figures
    from mart.life_expectancy
    where area_code = 'TW' and age = 0 and is_default
    group by year
    order by year desc
    limit 1
),

rate as (
    select year, source, deaths, sdr
    from mart.standardised_rate
    where area_code = 'TW' and sex = 'both' and cause = 'all' and standard = 'mohw'
    qualify year = max(year) over (partition by source)
),

lines as (
    select 1 as place, format('Life expectancy at birth, {}: {}', year, figures) as line
    from life_expectancy
    union all
    select 2, format('Deaths, {} ({}): {:,}; standardised rate {:.1f} per 100,000', year, upper(source), deaths, sdr)
    from rate
)

select line from lines order by place, line;
