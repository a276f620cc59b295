include: [yearly, deaths, listed_causes]
checks:
  - rule: unknown_site
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: cause, value_set: {$PARAMETER: sites}}
    problem: "site {cause!r} is not in the ministry's list"
    advice: The list is in core.cancer_sites.
  - rule: site_of_other_sex
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: in_other_sex, max_value: 0}
    acceptable: true
    problem: "{area_code} has {sex} deaths from {cause} in {year}, which is counted in the other sex only"
    advice: Check that the sexes are not swapped. The ministry counts men's breast cancer among the other sites.
