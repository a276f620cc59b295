include: [study]
columns:
  chosen: count(*) filter (is_chosen) over (partition by period, sex)
checks:
  - rule: not_one_chosen
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: chosen, min_value: 1, max_value: 1}
    problem: "{chosen} lines are chosen for sex {sex}, period {period}"
