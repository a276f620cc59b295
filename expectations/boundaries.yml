checks:
  - rule: unknown_outline
    replaces: unknown_area
    severity: warning
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: area_code, value_set: {$PARAMETER: area_codes}}
    problem: "the outline of {area_code!r} is not that of a county or a township of today"
    advice: It is left off the map.
  - rule: duplicate_key
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: repeats, value_set: [false]}
    problem: "the outline of {area_code} is given twice"
    advice: Join the two in one MULTIPOLYGON, or remove one.
  - rule: copies_disagree
    view: copies
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: agrees, value_set: [true]}
    problem: "it and {other_file} both outline {area_code}, with different lines"
    advice: They came in one delivery, so neither replaces the other. Remove one of them.
