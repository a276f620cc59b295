include: [published]
columns:
  within_limits: loss_ntd_lower >= 0 and loss_ntd between loss_ntd_lower and loss_ntd_upper
checks:
  - rule: outside_own_interval
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: within_limits, value_set: [true]}
    problem: "the loss from {cause} is outside its interval for {area_code} in {year}"
