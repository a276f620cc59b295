include: [published]
columns:
  within_limits: lower > 0 and death_probability between lower and upper and upper <= 1
  is_closed: (age = 110) = (death_probability = 1)
checks:
  - rule: outside_own_interval
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: within_limits, value_set: [true]}
    problem: "the projected q at {age} in {year} is outside its interval, or that is not within 0 to 1"
  - rule: not_closed
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: is_closed, value_set: [true]}
    problem: "the projected table of {year} does not end at 110"
