-- Deaths before four weeks of age, for the areas whose causes come from the health ministry's
-- files by township. core.infant_deaths has any other source's.
-- grain: year, area_code, sex
-- figure: deaths
create table core.neonatal_deaths (
    year smallint not null,
    area_code varchar not null,
    sex varchar not null,  -- male or female
    deaths double not null,  -- Persons
    coverage varchar not null,
    chosen_source varchar not null
);

insert into core.neonatal_deaths by name
select year, candidates.area_code, sex, coalesce(sum(value), 0) as deaths, coverage, source as chosen_source
from staging.candidates as candidates
inner join staging.members using (candidate_id)
cross join (values ('male'), ('female')) as sexes (sex)
left join staging.first_age_code using (slice_id, sex)
where dataset = 'deaths_by_cause' and source = 'mohw_causes' and rank = 1 and not unplaced
group by year, candidates.area_code, sex, coverage, source
order by year, candidates.area_code, sex;
