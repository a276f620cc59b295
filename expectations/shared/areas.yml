# For a dataset that has the key area_code, and is not a count by area.
checks:
  - rule: unknown_area
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: area_code, value_set: {$PARAMETER: area_codes}}
    problem: "area {area_code!r} is not the nation, a county or a township"
