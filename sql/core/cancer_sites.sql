-- The health ministry's cancer sites, in its list of 2008 on.
-- grain: site
create table core.cancer_sites (
    site varchar not null,  -- The site's name in other tables
    name varchar not null,  -- Name in Chinese
    english_name varchar not null,  -- Name in English
    code smallint,  -- The code in the ministry's files
    sex varchar,  -- The one sex in which it is counted; NULL for both
    icd9 varchar,  -- ICD-9 ranges
    icd10 varchar  -- ICD-10 ranges
);
