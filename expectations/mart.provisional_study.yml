include: [study]
columns:
  possible_share: coalesce(coverage between 0 and 1, true)
checks:
  - rule: coverage_out_of_range
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: possible_share, value_set: [true]}
    problem: "the coverage at {horizon} years is not between 0 and 1"
