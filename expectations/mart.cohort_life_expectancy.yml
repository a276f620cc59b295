include: [published]
columns:
  within_limits: life_expectancy between lower and upper and annuity_due between annuity_lower and annuity_upper
  is_discounted: annuity_due >= 1 and sign(interest) * (annuity_due - life_expectancy - 0.5) <= 1e-9
checks:
  - rule: outside_own_interval
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: within_limits, value_set: [true]}
    problem: "a figure of the cohort aged {age} in {year} is outside its interval"
  - rule: annuity_not_discounted
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: is_discounted, value_set: [true]}
    problem: "the annuity at {age} in {year} does not fit the cohort's life expectancy"
