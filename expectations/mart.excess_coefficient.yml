include: [published]
checks:
  - rule: impossible_p_value
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: p_value, min_value: 0, max_value: 1}
    problem: "{term} in {model} for {area_code} has a p-value of {p_value:g}"
