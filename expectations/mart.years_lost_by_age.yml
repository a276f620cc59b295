include: [published]
columns:
  possible: >-
    least(peyll, wypll, ypll70) >= 0 and greatest(wypll, ypll70) <= greatest(85 - age, 0) * deaths
checks:
  - rule: more_than_a_lifetime
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: possible, value_set: [true]}
    problem: "a death from {cause} at {age} loses an impossible number of years for {area_code} in {year}"
