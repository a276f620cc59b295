include: [study]
columns:
  survivors_gap: >-
    abs(survivors - deaths - coalesce(
      lead(survivors) over (partition by year, population_group, sex, method, reference order by age), 0))
  expectancy_gap: abs(life_expectancy * survivors - person_years_remaining)
  within_limits: lower >= 0 and life_expectancy between lower and upper
checks:
  - rule: probability_out_of_range
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: death_probability, min_value: 0, max_value: 1}
    problem: "q is {death_probability} at age {age} for {population_group} in {year}"
  - rule: survivors_do_not_follow
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: survivors_gap, max_value: 1.0e-6}
    problem: "survivors minus deaths at age {age} are not the next age's survivors for {population_group} in {year}"
  - rule: expectancy_does_not_follow
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: expectancy_gap, max_value: 1.0e-3}
    problem: "e is not T/l at age {age} for {population_group} in {year}"
  - rule: outside_own_interval
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: within_limits, value_set: [true]}
    problem: "life expectancy at {age} is outside its interval for {population_group} in {year}"
