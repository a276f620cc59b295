include: [published]
checks:
  - rule: probability_out_of_range
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: death_probability, min_value: 0, max_value: 1}
    problem: "q is {death_probability} at {age_days} days for {area_code} in {year}"
