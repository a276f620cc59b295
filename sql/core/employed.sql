-- People in work, by age.
-- grain: year, age
-- figure: employed
create table core.employed (
    year smallint not null,
    age smallint not null,
    age_width smallint,
    employed double not null,  -- Persons, the year's average
    chosen_source varchar not null
);

insert into core.employed by name
select year, age, age_width, employed, source as chosen_source
from chosen_employed
order by all;
