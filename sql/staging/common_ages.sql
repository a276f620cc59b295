-- Maps the age groups in a table (cell, age, age_width) onto the finest grid that all the
-- groups of a cell fit into. Groups that overlap form one band.
create macro common_ages(groups) as table
with spans as (
    select
        cell,
        age,
        max(coalesce(age + age_width, 999)) as age_end
    from query_table(groups)
    where age is not null
    group by cell, age
),

marked as (
    select
        cell,
        age,
        age_end,
        age >= coalesce(max(age_end) over (
            partition by cell order by age rows between unbounded preceding and 1 preceding
        ), 0) as starts_band
    from spans
),

banded as (
    select
        cell,
        age,
        age_end,
        max(age) filter (starts_band) over (partition by cell order by age) as band_age
    from marked
)

select
    cell,
    age,
    band_age,
    nullif(max(age_end) over (partition by cell, band_age), 999) - band_age as band_width
from banded;
