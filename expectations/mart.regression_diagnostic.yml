include: [study]
checks:
  - rule: impossible_p_value
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: p_value, min_value: 0, max_value: 1}
    problem: "the p-value of {test} is {p_value:g} for {method}, sex {sex}, age {age}"
