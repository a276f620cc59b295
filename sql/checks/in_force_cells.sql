-- The cells of the counts that core will take.
select
    candidate_id as unit,
    sex,
    age,
    age_width,
    cause,
    value::double as count
from staging.counts
where candidate_id in (select candidate_id from staging.candidates where rank = 1);
