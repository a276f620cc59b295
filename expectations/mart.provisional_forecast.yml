include: [published]
columns:
  within_limits: lower >= 0 and life_expectancy between lower and upper
  is_ahead: year > base_year
  one_default: count(*) filter (is_default) over (partition by base_year, year, area_code, sex, age) = 1
  plausible: age + life_expectancy <= 120
checks:
  - rule: outside_own_interval
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: within_limits, value_set: [true]}
    problem: "the forecast for {area_code} in {year} is outside its interval"
  - rule: not_ahead
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: is_ahead, value_set: [true]}
    problem: "{area_code} has a forecast for {year} from {base_year}"
  - rule: not_one_default
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: one_default, value_set: [true]}
    problem: "{area_code} has no default model, or several, from {base_year}"
  - rule: implausible_life_expectancy
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: plausible, value_set: [true]}
    problem: "life expectancy at {age} is implausible for {area_code} in {year}"
