include: [study]
columns:
  possible_p: coalesce(ljung_box_p between 0 and 1, true)
checks:
  - rule: p_value_out_of_range
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: possible_p, value_set: [true]}
    problem: "the Ljung-Box p-value for {area_code} is not between 0 and 1"
