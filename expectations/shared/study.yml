# Rules for every published table that is not keyed by year and area.
checks:
  - rule: repeated_key
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: repeats, value_set: [false]}
    problem: "two rows have one key"
  - rule: not_a_number
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: finite, value_set: [true]}
    problem: "a figure is not a finite number"
