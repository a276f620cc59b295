include: [published]
columns:
  both_all_and_causes: >-
    (bool_or(cause = 'all') over (partition by year, area_code, sex, comparison) and cause != 'all')::int
checks:
  - rule: counted_twice
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: both_all_and_causes, max_value: 0}
    problem: "{cause} stands beside all causes for {area_code} in {year}"
