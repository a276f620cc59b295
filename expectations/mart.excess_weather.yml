include: [published]
columns:
  most_days: round(greatest(cold_days, hot_days, wide_range_days), 6)
checks:
  - rule: impossible_days
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: most_days, min_value: 0, max_value: 31}
    problem: "{year}-{month:02} counts {most_days:g} days"
