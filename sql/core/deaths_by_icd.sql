-- Deaths by ICD code. Every level of area has its own rows, and empty cells are omitted. The code
-- `all` is the total of the others, where they were delivered as a table of all deaths.
-- grain: year, area_code, sex, age, icd
-- figure: deaths
create table core.deaths_by_icd (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,  -- male, female or unknown
    age smallint,  -- Lower bound of the age group, in years; NULL if unknown
    age_width smallint,
    icd varchar not null,  -- C34 or C34.9 in ICD-10; 162, 162.9 or E812 in ICD-9; or all
    revision tinyint,  -- 9 or 10; NULL for all
    deaths double not null,  -- Persons
    basis varchar not null,
    coverage varchar not null,
    chosen_source varchar not null
);

insert into core.deaths_by_icd by name
select
    year,
    area_code,
    sex,
    age,
    age_width,
    cause as icd,
    case when regexp_matches(cause, '^E?[0-9]{3}') then 9 when cause != 'all' then 10 end as revision,
    value as deaths,
    basis,
    coverage,
    chosen_source
from staging.chosen
-- Rows of no deaths from `other` only say that an area or an age is covered, as `all` then does.
where dataset = 'deaths_by_icd' and cause != 'other'
order by year, area_code, sex, age, icd;
