include: [published]
columns:
  possible: >-
    coalesce(lower between 0 and value + 1e-9, true) and coalesce(upper >= value - 1e-9, true)
    and value between 0 and if(indicator = 'premature_ncd_probability', 1, 1000)
checks:
  - rule: outside_own_interval
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: possible, value_set: [true]}
    problem: "{indicator} is impossible, or outside its interval, for {area_code} in {year}"
