-- Person-years lived: the mean of the populations at the start and the end of the year, on the
-- finest age grid that the two share. The ministries use this even where a June count exists.
-- grain: year, area_code, sex, age
-- figure: exposure
create table core.exposure (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,  -- male, female or unknown
    age smallint,  -- Lower bound of the age group, in years; NULL if unknown
    age_width smallint,
    exposure double not null,  -- Person-years
    coverage varchar not null
);

create temp table year_ends as
with both_uses as (
    select
        year + offsets.years_ahead as year,
        offsets.years_ahead,
        area_code,
        sex,
        age,
        age_width,
        value,
        coverage
    from staging.chosen
    cross join (values (0), (1)) as offsets (years_ahead)
    where dataset = 'population' and month = 12
),

complete as (
    select year, area_code, max(coverage) as coverage, row_number() over () as cell
    from both_uses
    group by year, area_code
    having count(distinct years_ahead) = 2
)

select cell, year, area_code, sex, age, age_width, value, complete.coverage
from both_uses
inner join complete using (year, area_code);

insert into core.exposure by name
select
    year,
    area_code,
    sex,
    band_age as age,
    band_width as age_width,
    sum(value) / 2 as exposure,
    coverage
from year_ends
left join common_ages('year_ends') using (cell, age)
group by year, area_code, sex, band_age, band_width, coverage
order by year, area_code, sex, band_age;
