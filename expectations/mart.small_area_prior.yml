include: [study]
checks:
  - rule: negative_deviation
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: standard_deviation, min_value: 0}
    problem: "the deviation of {term} is negative in {year}"
