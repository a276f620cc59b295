include: [study]
columns:
  possible_share: coverage between 0 and 1
checks:
  - rule: coverage_out_of_range
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: possible_share, value_set: [true]}
    problem: "the coverage of {model} is not between 0 and 1"
