include: [study]
checks:
  - rule: coverage_out_of_range
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: coverage, min_value: 0, max_value: 1}
    problem: "the coverage of {method} is {coverage}"
