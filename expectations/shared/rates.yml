# Rules for every table of crude and standardised rates.
columns:
  within_limits: >-
    sdr_lower >= 0 and sdr between sdr_lower and sdr_upper
    and coalesce(smr between smr_lower and smr_upper, true)
  national_smr: if(area_code = 'TW', smr, null)
checks:
  - rule: outside_own_interval
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: within_limits, value_set: [true]}
    problem: "a rate is outside its interval for {area_code} in {year}"
  - rule: national_smr_is_not_one
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: national_smr, min_value: 0.999, max_value: 1.001}
    problem: "the nation's SMR is {national_smr} in {year}"
