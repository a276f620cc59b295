checks:
  - rule: impossible_count
    view: inpatient_months
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: positive, value_set: [true]}
    problem: "{area_code} in {year}-{month:02} has {inpatient_cases:g} cases against a normal {normal_cases:g}"
    advice: Both must be above zero.
  - rule: volume_jumps
    view: inpatient_months
    expectation: expect_column_values_to_be_between
    kwargs: {column: against_normal, min_value: 0.5, max_value: 1.5}
    severity: warning
    problem: "{area_code} in {year}-{month:02} has {against_normal:.2f} times its usual cases"
    advice: Check that all months are in one unit.
