-- Causes of death, and their codes in the health ministry's lists of 1992 to 2020. core.cause_codes has
-- every list.
-- grain: cause
create table core.causes (
    cause varchar not null,  -- The cause's name in other tables
    name varchar not null,  -- Name in Chinese
    english_name varchar not null,  -- Name in English
    code_1992 smallint,  -- The ministry's code until 2007
    code_2008 smallint,  -- The ministry's code in 2008 to 2019
    code_2020 smallint,  -- The ministry's code in the list of 2020
    icd9 varchar,  -- ICD-9 ranges
    icd10 varchar  -- ICD-10 ranges
);
