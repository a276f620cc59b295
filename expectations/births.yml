include: [yearly]
checks:
  - rule: unknown_sex
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: sex, value_set: [male, female, both]}
    problem: "sex {sex!r} is not male, female or both"
    advice: Correct it.
