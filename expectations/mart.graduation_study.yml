include: [study]
checks:
  - rule: negative_error
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: mape, min_value: 0}
    problem: "{method} has an error of {mape}% in scenario {scenario}"
