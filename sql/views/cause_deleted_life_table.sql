-- As rows these tables would be several times the rest of the warehouse.
create view mart.cause_deleted_life_table as
with ages as (
    select
        year,
        area_code,
        sex,
        cause,
        method,
        is_default,
        infant_years,
        open_expectancy,
        unnest(range(len(death_probabilities) + 1))::smallint as age,
        unnest(death_probabilities)::double as closed_probability
    from mart.cause_deleted_curve
),

surviving as (
    select
        year,
        area_code,
        sex,
        cause,
        method,
        is_default,
        age,
        (case when closed_probability is not null then 1 end)::smallint as age_width,
        coalesce(closed_probability, 1) as death_probability,
        100000 * coalesce(product(1 - closed_probability) over (
            partition by year, area_code, sex, cause, method
            order by age rows between unbounded preceding and 1 preceding
        ), 1) as survivors,
        coalesce(
            1 - closed_probability * (1 - case when age = 0 then infant_years else 0.5 end), open_expectancy
        ) as years_each
    from ages
)

select
    year,
    area_code,
    sex,
    cause,
    method,
    age,
    age_width,
    death_probability,
    survivors,
    survivors * death_probability as deaths,
    survivors * years_each as person_years,
    sum(survivors * years_each) over (
        partition by year, area_code, sex, cause, method order by age desc
    ) as person_years_remaining,
    person_years_remaining / nullif(survivors, 0) as life_expectancy,
    is_default
from surviving;

comment on view mart.cause_deleted_life_table is
'The full table behind each row of mart.cause_deleted, in the columns of mart.life_table. Filter it by year and area.';
