# Rules for every published table. Its keys and required columns come from its declaration in sql/.
checks:
  - rule: repeated_key
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: repeats, value_set: [false]}
    problem: "{area_code} in {year} has two rows with one key"
  - rule: not_a_number
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: finite, value_set: [true]}
    problem: "{area_code} in {year} has a figure that is not a finite number"
  - rule: unlisted_area
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: area_code, value_set: {$PARAMETER: area_codes}}
    problem: "{area_code} is not in core.areas"
