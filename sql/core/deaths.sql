-- Deaths from all causes, as each of the two ministries counts them. Every level of area has its
-- own rows. The health ministry's empty cells are omitted.
-- grain: year, area_code, source, sex, age
-- figure: deaths
create table core.deaths (
    year smallint not null,
    area_code varchar not null,
    source varchar not null,  -- moi (the household register) or mohw (the cause files)
    sex varchar not null,  -- male, female or unknown
    age smallint,  -- Lower bound of the age group, in years; NULL if unknown
    age_width smallint,
    deaths double not null,  -- Persons
    basis varchar not null,
    coverage varchar not null,
    chosen_source varchar not null
);

insert into core.deaths by name
select
    year,
    area_code,
    if(dataset = 'deaths', 'moi', 'mohw') as source,
    sex,
    age,
    age_width,
    value as deaths,
    basis,
    coverage,
    chosen_source
from staging.chosen
where dataset = 'deaths' or (dataset = 'deaths_by_cause' and cause = 'all')
order by year, area_code, source, sex, age;
