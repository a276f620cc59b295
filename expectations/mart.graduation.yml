include: [published]
columns:
  lowest: least(crude, whittaker, gompertz, blended)
  highest: greatest(crude, whittaker, gompertz, blended)
checks:
  - rule: negative_probability
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: lowest, min_value: 0}
    problem: "a q is {lowest} at age {age} for {area_code} in {year}"
  - rule: probability_above_one
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: highest, max_value: 1}
    problem: "a q is {highest} at age {age} for {area_code} in {year}"
