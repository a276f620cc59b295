include: [published]
columns:
  within_limits: lower >= 0 and life_expectancy between lower and upper
  defaults: count(*) filter (is_default) over (partition by year, area_code, sex, age)
checks:
  - rule: outside_own_interval
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: within_limits, value_set: [true]}
    problem: "life expectancy at {age} is outside its interval for {area_code} in {year}"
  - rule: not_one_default
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: defaults, min_value: 1, max_value: 1}
    problem: "{defaults} methods are the default at age {age} for {area_code} in {year}"
