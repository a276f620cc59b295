include: [published]
columns:
  survivors_gap: >-
    abs(survivors - deaths - coalesce(
      lead(survivors) over (partition by year, area_code, sex, method order by age), 0))
  expectancy_gap: abs(life_expectancy * survivors - person_years_remaining)
  e0: if(age = 0 and reliability not in ('small_population', 'doubtful_input'), life_expectancy, null)
checks:
  - rule: probability_out_of_range
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: death_probability, min_value: 0, max_value: 1}
    problem: "q is {death_probability} at age {age} for {area_code} in {year}"
  - rule: survivors_do_not_follow
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: survivors_gap, max_value: 1.0e-6}
    problem: "survivors minus deaths at age {age} are not the next age's survivors for {area_code} in {year}"
  - rule: expectancy_does_not_follow
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: expectancy_gap, max_value: 1.0e-3}
    problem: "e is not T/l at age {age} for {area_code} in {year}"
  - rule: implausible_life_expectancy
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: e0, min_value: 20, max_value: 120}
    problem: "life expectancy at birth is {e0:.1f} for {area_code} in {year}"
    advice: Check that deaths and population are both in persons.
