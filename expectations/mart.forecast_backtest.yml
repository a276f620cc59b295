include: [published]
columns:
  held_out: trial_base_year < year and year <= base_year
checks:
  - rule: trial_sees_its_year
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: held_out, value_set: [true]}
    problem: "the trial for {area_code} in {year} was not held out"
