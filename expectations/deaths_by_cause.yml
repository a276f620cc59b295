include: [yearly, deaths, listed_causes]
checks:
  - rule: unknown_cause
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: cause, value_set: {$PARAMETER: causes}}
    problem: "cause {cause!r} is not in the list for {year}"
    advice: Check the file's year. The lists are in core.causes.
  - rule: not_all_causes
    view: mix
    expectation: expect_column_values_to_be_between
    kwargs: {column: cancer_share, min_value: 0.08, max_value: 0.5}
    acceptable: true
    problem: "cancer is {cancer_share:.0%} of the deaths in {year}, so this is not the all-cause file"
    advice: The ministry's other datasets have the same header. Use dataset 5965.
