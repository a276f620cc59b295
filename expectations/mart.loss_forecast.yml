include: [published]
columns:
  within_limits: lower >= 0 and value between lower and upper
  horizon: year - base_year
checks:
  - rule: outside_own_interval
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: within_limits, value_set: [true]}
    problem: "{measure} for {cause} is outside its interval for {area_code} in {year}"
  - rule: forecast_sees_its_year
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: horizon, min_value: 1}
    problem: "{year} is forecast from {base_year}"
