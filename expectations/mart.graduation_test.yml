include: [published]
columns:
  farthest_p: greatest(abs(chi_square_p - 0.5), abs(signs_p - 0.5), abs(runs_p - 0.5))
checks:
  - rule: p_value_out_of_range
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: farthest_p, max_value: 0.5}
    problem: "a p-value of the {curve} curve is outside 0 to 1 for {area_code} in {year}"
