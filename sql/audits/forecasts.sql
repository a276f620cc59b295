-- The forecast rates that are made from others: both sexes' from the two, and the causes' as shares of all.
with made as (
    select base_year, year, area_code, sex, cause, model, age, rate
    from mart.mortality_forecast
    where model in ('age_trends', 'shares', 'national_ratio') or (model = 'li_lee' and area_code != 'TW')
),

sexes as (
    select
        base_year, year, area_code, 'both' as sex, cause, age,
        max(rate) filter (sex = 'both') as rate,
        min(rate) filter (sex != 'both') as least,
        max(rate) filter (sex != 'both') as most
    from made
    group by base_year, year, area_code, cause, model, age
    having count(*) = 3
),

causes as (
    select
        base_year, year, area_code, sex, 'the causes' as cause, age,
        sum(rate) filter (model = 'shares') as rate,
        max(rate) filter (model = 'age_trends') as most
    from made
    where area_code = 'TW'
    group by base_year, year, area_code, sex, age
)

select
    *,
    least is null or rate between least * (1 - 1e-9) and most * (1 + 1e-9) as lies_between_the_sexes,
    least is not null or coalesce(rate <= most * (1 + 1e-9), true) as fits_in_all_causes
from (from sexes union all by name from causes)
