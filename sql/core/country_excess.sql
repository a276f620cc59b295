-- Others' estimates of excess deaths by country. A week is shared among its months by days, and a
-- month that is not wholly covered has no row.
-- grain: year, month, country
create table core.country_excess (
    year smallint not null,
    month tinyint not null,
    country varchar not null,  -- Its name in the file
    population double not null,  -- Persons
    observed double not null,  -- Deaths
    expected double not null,  -- Deaths
    chosen_source varchar not null
);

insert into core.country_excess by name
with by_month as (
    select
        country,
        source,
        file_id,
        start_date,
        end_date,
        population,
        observed,
        expected,
        unnest(generate_series(date_trunc('month', start_date), end_date, interval 1 month))::date as first_day
    from delivered_country_excess
),

shared as (
    select
        *,
        least(end_date, last_day(first_day)) - greatest(start_date, first_day) + 1 as days,
        days / (end_date - start_date + 1) as share
    from by_month
)

select
    year(first_day) as year,
    month(first_day) as month,
    country,
    arg_max(population, start_date) as population,
    sum(share * observed order by start_date) as observed,
    sum(share * expected order by start_date) as expected,
    source as chosen_source
from shared
group by first_day, country, source
having sum(days) = day(last_day(first_day))
qualify row_number() over (partition by first_day, country order by max(file_id) desc, source) = 1
order by all;
