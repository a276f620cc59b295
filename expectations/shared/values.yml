# For a dataset with a number that may not be blank. $value is its declared wording.
checks:
  - rule: missing_count
    view: rows
    expectation: expect_column_values_to_be_null
    kwargs: {column: blank}
    problem: "$value is blank or marked as missing"
