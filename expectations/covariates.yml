checks:
  - rule: impossible_count
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: share, min_value: 0, max_value: 1}
    problem: "{covariate} for {area_code} in {year} is {share:g}"
    advice: Give shares from 0 to 1, not per cent.
