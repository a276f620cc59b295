include: [published]
columns:
  defaults: sum(is_default::int) over (partition by year, area_code, sex, cause, basis, method)::int
checks:
  - rule: negative_loss
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: loss_ntd, min_value: 0}
    problem: "the loss from {cause} is {loss_ntd:,.0f} in {year}"
  - rule: not_one_default
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: defaults, value_set: [1]}
    problem: "the loss from {cause} has {defaults} default sets of assumptions in {year}"
