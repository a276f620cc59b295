checks:
  - rule: ages_do_not_follow
    view: economy_rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: follows, value_set: [true]}
    problem: "the group for {cell} does not start where the one before it ends"
    advice: Age groups may neither overlap nor leave a gap. Only the last has a blank age_width.
