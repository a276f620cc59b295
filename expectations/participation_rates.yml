include: [economy, economy_by_age]
checks:
  - rule: impossible_count
    view: economy_rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: value, min_value: 0, max_value: 1}
    problem: "{measure} for {cell} is {value:,g}"
    advice: Give shares from 0 to 1, not per cent.
