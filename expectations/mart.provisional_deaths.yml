include: [published]
checks:
  - rule: negative_deaths
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: deaths, min_value: 0}
    problem: "{area_code} in {year} has {deaths:g} provisional deaths at {age}"
