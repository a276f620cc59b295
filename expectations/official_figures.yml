checks:
  - rule: unknown_sex
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: sex, value_set: [male, female, both]}
    problem: "sex {sex!r} is not male, female or both"
  - rule: unknown_cause
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: cause, value_set: {$PARAMETER: causes}}
    problem: "cause {cause!r} is not in core.causes"
  - rule: unknown_site
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: site, value_set: {$PARAMETER: sites_or_none}}
    problem: "site {site!r} is not in the list of cancer sites"
  - rule: negative_count
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: value, min_value: 0}
    problem: "{measure} for {area_code} in {year} is {value:g}"
