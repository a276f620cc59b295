-- Deaths from cancer by site. Every level of area has its own rows, empty cells are omitted, and
-- the site `all` is the total of the others.
-- grain: year, area_code, sex, age, site
-- figure: deaths
create table core.cancer_deaths (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,  -- male, female or unknown
    age smallint,  -- Lower bound of the age group, in years; NULL if unknown
    age_width smallint,
    site varchar not null,
    deaths double not null,  -- Persons
    basis varchar not null,
    coverage varchar not null,
    chosen_source varchar not null
);

insert into core.cancer_deaths by name
select year, area_code, sex, age, age_width, cause as site, value as deaths, basis, coverage, chosen_source
from staging.chosen
where dataset = 'cancer_deaths'
order by year, area_code, sex, age, site;
