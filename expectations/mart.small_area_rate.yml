include: [published]
checks:
  - rule: negative_rate
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: rate, min_value: 0}
    problem: "the rate at age {age} is {rate} for {area_code} in {year}"
