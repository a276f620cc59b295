include: [published]
checks:
  - rule: forecast_sees_its_year
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: horizon, min_value: 1}
    problem: "a forecast of {year} is {horizon} years ahead"
