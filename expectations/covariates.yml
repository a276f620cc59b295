checks:
  - rule: unknown_area
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: area_code, value_set: {$PARAMETER: area_codes}}
    problem: "area {area_code!r} is not the nation, a county or a township"
  - rule: missing_count
    view: rows
    expectation: expect_column_values_to_not_be_null
    kwargs: {column: share}
    problem: "{covariate} for {area_code} in {year} is blank or marked as missing"
  - rule: impossible_count
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: share, min_value: 0, max_value: 1}
    problem: "{covariate} for {area_code} in {year} is {share:g}"
    advice: Give shares from 0 to 1, not per cent.
  - rule: duplicate_key
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: repeats, value_set: [false]}
    problem: "{covariate} for {area_code} in {year} is given twice"
    advice: Remove one of the two.
  - rule: copies_disagree
    view: copies
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: agrees, value_set: [true]}
    problem: "it and {other_file} both give {covariate} for {area_code} in {year}, with different rows"
    advice: They came in one delivery, so neither replaces the other. Remove the wrong one.
