checks:
  - rule: unknown_area
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: area_code, value_set: {$PARAMETER: area_codes}}
    problem: "area {area_code!r} is not the nation, a county or a township"
  - rule: duplicate_key
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: repeats, value_set: [false]}
    problem: "{area_code} in {year}-{month:02} is given twice"
    advice: Remove one of the two.
  - rule: missing_count
    view: rows
    expectation: expect_column_values_to_not_be_null
    kwargs: {column: inpatient_cases}
    problem: "inpatient_cases for {area_code} in {year}-{month:02} is blank or marked as missing"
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
  - rule: copies_disagree
    view: copies
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: agrees, value_set: [true]}
    problem: "it and {other_file} both give {area_code} in {year}-{month:02}, with different rows"
    advice: They came in one delivery, so neither replaces the other. Remove the wrong one.
