include: [yearly]
checks:
  - rule: implausible_older_share
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: older_share, min_value: 0.01, max_value: 0.6}
    acceptable: true
    problem: "{older_share:.1%} of {area_code} is aged 65 or over in {year}"
    advice: Check that the column holds persons aged 65 and over.
