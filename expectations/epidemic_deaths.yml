checks:
  - rule: unknown_area
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: area_code, value_set: {$PARAMETER: area_codes}}
    problem: "area {area_code!r} is not the nation, a county or a township"
  - rule: duplicate_key
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: repeats, value_set: [false]}
    problem: "{area_code} in {year}-{month:02}, day {day}, is given twice"
    advice: Remove one of the two.
  - rule: missing_count
    view: epidemic_months
    expectation: expect_column_values_to_be_between
    kwargs: {column: blanks, max_value: 0}
    severity: warning
    problem: "covid_deaths for {area_code} in {year}-{month:02} is blank or marked as missing"
    advice: That month has no direct deaths; write 0 if there were none.
  - rule: negative_count
    view: epidemic_months
    expectation: expect_column_values_to_be_between
    kwargs: {column: covid_deaths, min_value: 0}
    problem: "covid_deaths for {area_code} in {year}-{month:02} come to {covid_deaths:g}"
  - rule: month_and_its_days
    view: epidemic_months
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: mixed, value_set: [false]}
    problem: "{area_code} has a row for all of {year}-{month:02} and rows for its days"
    advice: Give one or the other.
  - rule: missing_days
    view: epidemic_months
    expectation: expect_column_values_to_be_between
    kwargs: {column: missing, max_value: 0}
    severity: warning
    problem: "{area_code} lacks {missing} days of {year}-{month:02}"
    advice: That month has no direct deaths; write 0 for a day with none.
  - rule: copies_disagree
    view: copies
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: agrees, value_set: [true]}
    problem: "it and {other_file} both give {area_code} in {year}-{month:02}, with different rows"
    advice: They came in one delivery, so neither replaces the other. Remove the wrong one.
