include: [published]
columns:
  within_limits: >-
    sdr_lower >= 0 and sdr between sdr_lower and sdr_upper
    and coalesce(smr between smr_lower and smr_upper, true)
  national_smr: if(area_code = 'TW', smr, null)
  # Fractional counts are rounded, and then need not add up.
  beyond_all_causes: >-
    if(cause = 'all', sum(if(cause = 'all', -deaths, deaths) - (estimated_inputs is not null)::int)
      over (partition by year, area_code, sex, source, standard), null)::double
  usual_rate: if(cause = 'all' and exposure > 5000, crude_rate, null)
checks:
  - rule: outside_own_interval
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: within_limits, value_set: [true]}
    problem: "a rate for {cause} is outside its interval for {area_code} in {year}"
  - rule: national_smr_is_not_one
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: national_smr, min_value: 0.999, max_value: 1.001}
    problem: "the nation's SMR for {cause} is {national_smr} in {year}"
  - rule: causes_exceed_all
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: beyond_all_causes, max_value: 0}
    problem: "the causes of {area_code} in {year} add up to {beyond_all_causes:,.0f} more than all causes"
  - rule: implausible_rate
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: usual_rate, max_value: 20000}
    problem: "the crude rate is {usual_rate:,.0f} per 100,000 for {area_code} in {year}"
    advice: Check that deaths and population are both in persons.
