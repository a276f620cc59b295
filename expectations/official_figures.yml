checks:
  - rule: unknown_area
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: area_code, value_set: {$PARAMETER: area_codes}}
    problem: "area {area_code!r} is not the nation, a county or a township"
  - rule: unknown_sex
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: sex, value_set: [male, female, both]}
    problem: "sex {sex!r} is not male, female or both"
  - rule: unknown_cause
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: cause, value_set: {$PARAMETER: causes}}
    problem: "cause {cause!r} is not in core.causes"
  - rule: missing_count
    view: rows
    expectation: expect_column_values_to_not_be_null
    kwargs: {column: value}
    problem: "{measure} for {area_code} in {year} is blank or marked as missing"
  - rule: negative_count
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: value, min_value: 0}
    problem: "{measure} for {area_code} in {year} is {value:g}"
  - rule: duplicate_key
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: repeats, value_set: [false]}
    problem: "{measure} for {area_code} in {year} is given twice"
    advice: Remove one of the two.
  - rule: copies_disagree
    view: copies
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: agrees, value_set: [true]}
    problem: "it and {other_file} both give {measure} for {area_code} in {year}, with different rows"
    advice: They came in one delivery, so neither replaces the other. Remove the wrong one.
