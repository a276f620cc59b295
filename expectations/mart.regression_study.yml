include: [study]
checks:
  - rule: impossible_r_squared
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: r_squared, min_value: 0, max_value: 1}
    problem: "R squared is {r_squared:g} for {method}, sex {sex}, age {age}"
