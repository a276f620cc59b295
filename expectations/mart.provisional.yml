include: [published]
columns:
  inside: life_expectancy between lower and upper and sdr between sdr_lower and sdr_upper
  labelled: coalesce(list_contains(string_split(estimated_inputs, ','), 'provisional'), false)
checks:
  - rule: outside_own_interval
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: inside, value_set: [true]}
    problem: "a provisional figure for {area_code} in {year} is outside its interval"
  - rule: not_labelled
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: labelled, value_set: [true]}
    problem: "{area_code} in {year} is not labelled provisional"
