-- The chapters of ICD-10, and the ICD-9 codes that stand for each.
-- grain: chapter
create table core.chapters (
    chapter varchar not null,  -- The chapter's name in other tables
    name varchar not null,  -- Name in Chinese
    english_name varchar not null,  -- Name in English
    icd9 varchar,  -- ICD-9 ranges
    icd10 varchar not null  -- ICD-10 ranges
);
