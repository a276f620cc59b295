include: [published, excess]
columns:
  adds_up: abs(observed - expected - excess) < 1e-6
  inside: coalesce(excess between lower - 1e-6 and upper + 1e-6, true)
  defaults: sum(is_default::int) over (partition by first_month, last_month, area_code)::int
checks:
  - rule: two_defaults
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: defaults, max_value: 1}
    problem: "{area_code} in {year} has {defaults} default models for one period"
