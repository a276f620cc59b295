# Whether the counts can be true. twmort/validation/belief/ makes the view, with a row for each doubt.
checks:
  - rule: cannot_be_true
    view: doubts
    expectation: expect_column_values_to_not_be_in_set
    kwargs: {column: grade, value_set: [impossible]}
    problem: "{problem}"
  - rule: beyond_belief
    view: doubts
    expectation: expect_column_values_to_not_be_in_set
    kwargs: {column: grade, value_set: [held]}
    holds: true
    acceptable: true
    problem: "{problem}"
  - rule: doubtful_input
    view: doubts
    expectation: expect_column_values_to_not_be_in_set
    kwargs: {column: grade, value_set: [doubtful]}
    severity: warning
    acceptable: true
    problem: "{problem}"
    advice: The figures that rest on it are marked doubtful_input.
